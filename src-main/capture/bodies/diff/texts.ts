import type { Change } from '../../../../src-shared/api/details.ts';
import { type Budget, diffSequences } from './sequences.ts';

const LINES = /[^\n]*\n|[^\n]+/g;
const WORDS = /[\p{L}\p{N}_]+| +|./gsu;
const STEPS = 5_000_000;
/** The window does a little work for each change, so past this many the closest neighbours are joined. */
const MAX_CHANGES = 10_000;

function startsOf(pieces: readonly string[], first: number): number[] {
  const starts = [first];
  for (const piece of pieces) starts.push((starts.at(-1) ?? 0) + piece.length);
  return starts;
}

function diffBy(pattern: RegExp, a: string, b: string, [fromA, toA, fromB, toB]: Change, budget: Budget): Change[] {
  const [left, right] = [a.slice(fromA, toA).match(pattern) ?? [], b.slice(fromB, toB).match(pattern) ?? []];
  const [inA, inB] = [startsOf(left, fromA), startsOf(right, fromB)];
  return diffSequences(left, right, budget).map(([p, q, r, s]) => [inA[p] ?? 0, inA[q] ?? 0, inB[r] ?? 0, inB[s] ?? 0]);
}

function joinClosest(changes: Change[]): Change[] {
  const gapBefore = (index: number): number => (changes[index]?.[0] ?? 0) - (changes[index - 1]?.[1] ?? 0);
  const widest = [...changes.keys()].slice(1).sort((p, q) => gapBefore(q) - gapBefore(p));
  const apart = new Set(widest.slice(0, MAX_CHANGES - 1));
  const joined: Change[] = [];
  for (const [index, change] of changes.entries()) {
    const last = joined.at(-1);
    if (last && !apart.has(index)) joined[joined.length - 1] = [last[0], change[1], last[2], change[3]];
    else joined.push(change);
  }
  return joined;
}

/** Where two texts differ: found by line, then by word within the changed lines. `coarse` says that some were joined. */
export function diffTexts(a: string, b: string): { changes: Change[]; coarse: boolean } {
  const forWords = { steps: STEPS };
  const changes = diffBy(LINES, a, b, [0, a.length, 0, b.length], { steps: STEPS }).flatMap((lines) =>
    diffBy(WORDS, a, b, lines, forWords),
  );
  const coarse = changes.length > MAX_CHANGES;
  return { changes: coarse ? joinClosest(changes) : changes, coarse };
}
