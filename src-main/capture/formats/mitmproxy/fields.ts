import { amountOf, instantOf, textOf } from '../input/loose.ts';

/** A field as text. Which fields are bytes and which are text differs between versions of the format. */
export const stringOf = (value: unknown): string => (Buffer.isBuffer(value) ? value.toString() : (textOf(value) ?? ''));

export const bytesOf = (value: unknown): Buffer => (Buffer.isBuffer(value) ? value : Buffer.from(stringOf(value)));

/** A field as wire text, with a character for each byte. */
export const wireOf = (value: unknown): string => bytesOf(value).toString('latin1');

/** Epoch seconds as epoch milliseconds. */
export function timeOf(value: unknown): number | undefined {
  const seconds = amountOf(value);
  return seconds ? instantOf(Math.round(seconds * 1e6) / 1e3) : undefined;
}
