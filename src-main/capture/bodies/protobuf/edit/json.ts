import { messageOf, UserError } from '../../../../../src-shared/user-error.ts';

/** A number as it is written, since a double cannot hold every 64-bit integer. */
export class JsonNumber {
  constructor(readonly text: string) {}
}

export type JsonObject = Map<string, Json>;
export type Json = string | boolean | null | JsonNumber | Json[] | JsonObject;

const MAX_DEPTH = 128;
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{}]|[\w.+-]+/g;

/** Keeps every digit and the order of keys, and refuses a key that is given twice. */
export function parseJson(text: string): Json {
  try {
    JSON.parse(text);
  } catch (error) {
    throw new UserError(`The message is not valid JSON: ${messageOf(error)}.`);
  }
  const tokens = text.matchAll(TOKEN);
  const next = (): string => tokens.next().value?.[0] ?? '';
  function read(token: string, depth: number): Json {
    if (depth > MAX_DEPTH) throw new UserError('The message is nested too deeply.');
    if (token === '[') {
      const items: Json[] = [];
      for (let item = next(); item !== ']'; item = next()) items.push(read(item, depth + 1));
      return items;
    }
    if (token !== '{') return /^[-\d]/.test(token) ? new JsonNumber(token) : JSON.parse(token);
    const members: JsonObject = new Map();
    for (let key = next(); key !== '}'; key = next()) {
      if (members.has(JSON.parse(key))) throw new UserError(`${key} is given twice. A field that repeats is a list.`);
      members.set(JSON.parse(key), read(next(), depth + 1));
    }
    return members;
  }
  return read(next(), 0);
}

export function compactJson(value: Json): string {
  if (value instanceof JsonNumber) return value.text;
  if (Array.isArray(value)) return `[${value.map(compactJson).join(',')}]`;
  if (!(value instanceof Map)) return JSON.stringify(value);
  return `{${[...value].map(([key, member]) => `${JSON.stringify(key)}:${compactJson(member)}`).join(',')}}`;
}

/** An item of an edited list. */
export interface Placed {
  value: Json;
  /** Its index in the edited list. */
  index: number;
  /** How it relates to the old item in whose place it stands. */
  change: 'none' | 'edited' | 'added';
}

/**
 * For each item of `before`, the items of `after` that stand in its place: none where it was removed, and several where
 * some were added beside it. An empty `before` has one place.
 */
export function align(before: readonly Json[], after: readonly Json[]): Placed[][] {
  const old = before.map(compactJson);
  const now = after.map(compactJson);
  const shorter = Math.min(old.length, now.length);
  let tail = 0;
  while (tail < shorter && old.at(-1 - tail) === now.at(-1 - tail)) tail++;
  const paired = shorter - tail;
  const places = Array.from({ length: Math.max(1, old.length) }, (): Placed[] => []);
  const removed = old.length - now.length;
  after.forEach((value, index) => {
    const at = index < paired ? index : index >= now.length - tail ? index + removed : undefined;
    const change = at === undefined ? 'added' : old[at] === now[index] ? 'none' : 'edited';
    places[at ?? Math.max(0, paired - 1)]?.push({ value, index, change });
  });
  return places;
}
