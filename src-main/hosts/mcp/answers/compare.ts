import { formatCount } from '../../../../src-shared/quantities.ts';
import { diffSequences } from '../../../capture/bodies/diff/sequences.ts';
import type { Entry } from '../../../capture/formats/entry.ts';
import { oneLine } from '../../../features/reports/plain-text.ts';
import type { RedactedCapture } from '../../../features/reports/redacted-capture.ts';
import { type Answer, summaryLine } from './answer.ts';
import { partText } from './parts.ts';

export interface CompareQuery {
  a: number;
  b: number;
  offset: number;
}

const STEPS = 5_000_000;
const MAX_LINE = 200;
const MAX_CHARACTERS = 10_000;

/** A long line is shown from shortly before the point where it parts from its counterpart. */
function clipped(line: string, other = ''): string {
  let same = 0;
  while (same < line.length && line[same] === other[same]) same++;
  const from = line.length > MAX_LINE ? Math.max(0, same - 60) : 0;
  return (from > 0 ? '…' : '') + oneLine(line.slice(from), MAX_LINE);
}

/** The lines that differ, each run after the line that precedes it. */
function differences(a: string[], b: string[]): string[] {
  return diffSequences(a, b, { steps: STEPS }).flatMap(([fromA, toA, fromB, toB]) => {
    const [gone, come] = [a.slice(fromA, toA), b.slice(fromB, toB)];
    return [
      `@@ line ${fromA + 1}${a[fromA - 1] ? `, after: ${oneLine(a[fromA - 1]?.trim() ?? '', 80)}` : ''}`,
      ...gone.map((line, index) => `- ${clipped(line, come[index])}`),
      ...come.map((line, index) => `+ ${clipped(line, gone[index])}`),
    ];
  });
}

export function compare(capture: RedactedCapture, { a, b, offset }: CompareQuery): Answer {
  const [first, second] = [capture.entry(a), capture.entry(b)];
  const notes = [
    `Lines with - are from #${a}, and lines with + from #${b}. Bodies that are left out are not compared, nor secrets with no number.`,
  ];
  const all = (['request', 'response', 'messages'] as const).flatMap((part) => {
    const linesOf = (entry: Entry): string[] =>
      partText(capture, entry, part, true)
        ?.split('\n')
        // The times of messages always differ.
        .map((line) => (part === 'messages' ? line.replace(/^\+.*? (?=client|origin)/, '') : line)) ?? [];
    const [left, right] = [linesOf(first), linesOf(second)];
    if (left.length + right.length === 0) return [];
    const lines = differences(left, right);
    return [`--- ${part}${lines.length > 0 ? '' : ': no difference'} ---`].concat(lines);
  });
  let end = offset;
  for (let room = MAX_CHARACTERS; end < all.length && room > 0; end++) room -= all[end]?.length ?? 0;
  if (end < all.length)
    notes.push(`Cut: ${formatCount(all.length - end, 'more line')}. Call again with offset ${end}.`);
  return { notes, data: [summaryLine(first.exchange), summaryLine(second.exchange), ...all.slice(offset, end)] };
}
