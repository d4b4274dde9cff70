import type { Change } from '../../../../src-shared/api/details.ts';

/** How many more steps a comparison may take. Once they are used up, what remains is compared coarsely. */
export interface Budget {
  steps: number;
}

type Items = readonly string[];

/** Myers' algorithm keeps a row for each edit, so its memory grows with the square of this. */
const MAX_EDITS = 600;

/** The shortest edit script within a range, by Myers' greedy algorithm, or nothing if it is too long to look for. */
function shortestEdits(a: Items, b: Items, [fromA, toA, fromB, toB]: Change, budget: Budget): Change[] | undefined {
  const [lengthA, lengthB] = [toA - fromA, toB - fromB];
  // Entry i of row d is how far into `a` a path of d edits gets, of which i are deletions.
  const rows: Int32Array[] = [];
  const isInsertion = (d: number, i: number): boolean =>
    i === 0 || (i < d && (rows[d - 1]?.[i - 1] ?? 0) < (rows[d - 1]?.[i] ?? 0));
  const startOf = (d: number, i: number): number =>
    isInsertion(d, i) ? (rows[d - 1]?.[i] ?? 0) : (rows[d - 1]?.[i - 1] ?? 0) + 1;
  for (let d = 0; d <= MAX_EDITS && budget.steps > 0; d++) {
    const row = new Int32Array(d + 1);
    rows.push(row);
    for (let i = 0; i <= d; i++) {
      const [start, diagonal] = [startOf(d, i), 2 * i - d];
      let x = start;
      while (x < lengthA && x - diagonal < lengthB && a[fromA + x] === b[fromB + x - diagonal]) x++;
      row[i] = x;
      budget.steps -= x - start + 1;
      if (x < lengthA || x - diagonal < lengthB) continue;
      const edits: Change[] = [];
      for (; d > 0; d--) {
        const inserted = isInsertion(d, i);
        const [endA, endB] = [fromA + startOf(d, i), fromB + startOf(d, i) - (2 * i - d)];
        edits.push(inserted ? [endA, endA, endB - 1, endB] : [endA - 1, endA, endB, endB]);
        if (!inserted) i--;
      }
      return edits.reverse();
    }
  }
  return undefined;
}

/** Pairs of positions of items that occur once on each side: the longest run of them that is in the same order on both. */
function anchorsOf(a: Items, b: Items, [fromA, toA, fromB, toB]: Change): [number, number][] {
  const positions = (items: Items, from: number, to: number): Map<string | undefined, number> => {
    const found = new Map<string | undefined, number>();
    for (let at = from; at < to; at++) found.set(items[at], found.has(items[at]) ? -1 : at);
    return found;
  };
  const inB = positions(b, fromB, toB);
  type Link = { pair: [number, number]; before?: Link };
  const tails: Link[] = [];
  for (const [item, atA] of positions(a, fromA, toA)) {
    const atB = inB.get(item) ?? -1;
    if (atA < 0 || atB < 0) continue;
    let low = 0;
    for (let high = tails.length; low < high; ) {
      const middle = (low + high) >> 1;
      if ((tails[middle]?.pair[1] ?? 0) < atB) low = middle + 1;
      else high = middle;
    }
    tails[low] = { pair: [atA, atB], before: tails[low - 1] };
  }
  const anchors: [number, number][] = [];
  for (let link = tails.at(-1); link; link = link.before) anchors.push(link.pair);
  return anchors.reverse();
}

/** Where two sequences differ, in order. The work is bounded by the budget plus a few passes over the items. */
export function diffSequences(a: Items, b: Items, budget: Budget): Change[] {
  const changes: Change[] = [];
  function add(change: Change): void {
    const last = changes.at(-1);
    if (last?.[1] === change[0] && last[3] === change[2]) [last[1], last[3]] = [change[1], change[3]];
    else changes.push(change);
  }
  function compare([fromA, toA, fromB, toB]: Change, mayAnchor: boolean): void {
    while (fromA < toA && fromB < toB && a[fromA] === b[fromB]) [fromA, fromB] = [fromA + 1, fromB + 1];
    while (fromA < toA && fromB < toB && a[toA - 1] === b[toB - 1]) [toA, toB] = [toA - 1, toB - 1];
    if (fromA === toA && fromB === toB) return;
    const range: Change = [fromA, toA, fromB, toB];
    const edits = fromA === toA || fromB === toB ? [range] : shortestEdits(a, b, range, budget);
    const anchors = !edits && mayAnchor ? anchorsOf(a, b, range) : [];
    if (edits) edits.forEach(add);
    else if (anchors.length > 0) {
      for (const [atA, atB] of [...anchors, [toA, toB] as const]) {
        compare([fromA, atA, fromB, atB], false);
        [fromA, fromB] = [atA + 1, atB + 1];
      }
    } else {
      for (; fromA < toA && fromB < toB; fromA++, fromB++)
        if (a[fromA] !== b[fromB]) add([fromA, fromA + 1, fromB, fromB + 1]);
      if (fromA < toA || fromB < toB) add([fromA, toA, fromB, toB]);
    }
  }
  compare([0, a.length, 0, b.length], true);
  return changes;
}
