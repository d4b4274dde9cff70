import type { Header } from '../../../src-shared/model/index.ts';

type Value = string | number | readonly string[] | undefined;

/** Headers as a program gives them. Pairs keep their order and their repeats. */
export type HeaderInput = Readonly<Record<string, Value>> | Iterable<readonly [string, Value]>;

const isFlat = (input: HeaderInput | readonly string[]): input is readonly string[] =>
  Array.isArray(input) && typeof input[0] === 'string';

/** Also takes undici's flat list of names and values. */
export function headersFrom(input: HeaderInput | readonly string[] | null | undefined): Header[] {
  if (!input) return [];
  if (isFlat(input)) return input.flatMap((name, at) => (at % 2 ? [] : headersFrom([[name, input[at + 1]]])));
  const entries = Symbol.iterator in input ? [...input] : Object.entries(input);
  return entries.flatMap(([name, value]) => [value ?? []].flat().map((one): Header => [name, String(one)]));
}
