import { InvalidArgumentError } from 'commander';

const UNITS: Record<string, number> = { ms: 0.001, s: 1, m: 60, h: 3600 };
/** About 23 days, which is as long as the API waits. */
export const MAX_SECONDS = 2_000_000;

export function exchangeId(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('An id is a whole number, as in the first column of "tapline list".');
}

export function seconds(text: string): number {
  const [, amount, unit = 's'] = /^(\d*\.?\d+)(ms|s|m|h)?$/.exec(text) ?? [];
  const value = Number(amount) * (UNITS[unit] ?? 1);
  if (value <= MAX_SECONDS) return value;
  throw new InvalidArgumentError('It is a number of seconds, or has a unit as in 500ms, 2m or 1h, up to 23 days.');
}
