/** Readers for data whose producers leave fields out, set them to null or give them the wrong type. */
export type Fields = Readonly<Record<string, unknown>>;

export const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const fieldsOf = (value: unknown): Fields => (isFields(value) ? value : {});

/** A single object counts as a list of one. */
export function listOf(value: unknown): readonly unknown[] {
  if (Array.isArray(value)) return value;
  return isFields(value) ? [value] : [];
}

export function textOf(value: unknown): string | undefined {
  if (typeof value === 'string') return value;
  return typeof value === 'number' || typeof value === 'boolean' ? String(value) : undefined;
}

/** A count or a length of time. Files write -1 for one that they do not have. */
export function amountOf(value: unknown): number | undefined {
  const amount = typeof value === 'string' && value.trim() ? Number(value) : value;
  return typeof amount === 'number' && amount >= 0 && amount <= Number.MAX_SAFE_INTEGER ? amount : undefined;
}

export function countOf(value: unknown): number | undefined {
  const amount = amountOf(value);
  return amount === undefined ? undefined : Math.floor(amount);
}

export const flagOf = (value: unknown): boolean => value === true || value === 'true';

/** The end of the year 9999, the last that ISO 8601 writes in four digits. */
export const LAST_INSTANT = 253_402_300_799_999;

/** Epoch milliseconds, from a number of them or an ISO 8601 date, keeping the digits that `Date` drops. */
export function instantOf(value: unknown): number | undefined {
  let at = amountOf(value);
  if (at === undefined && typeof value === 'string' && /\d:\d/.test(value)) {
    const finer = /:\d\d\.\d{3}(\d+)/.exec(value)?.[1];
    at = Date.parse(value.trim()) + (finer ? Number(`0.${finer}`) : 0);
  }
  return at !== undefined && at >= 0 && at <= LAST_INSTANT ? at : undefined;
}
