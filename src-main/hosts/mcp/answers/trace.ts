import { onWire, readable } from '../../../../src-shared/model/index.ts';
import { formatCount } from '../../../../src-shared/quantities.ts';
import { ValueSearch } from '../../../capture/values/search.ts';
import type { RedactedCapture } from '../../../features/reports/redacted-capture.ts';
import { type Answer, summaryLine } from './answer.ts';
import { type Find, firstMatch } from './places.ts';
import { page } from './selection.ts';

export interface TraceQuery {
  value: string;
  limit: number;
  cursor?: number;
}

function finderOf(value: string): Find {
  if (/^REDACTED-\d+$/.test(value)) {
    const placeholder = new RegExp(`${value}(?!\\d)`);
    return (text) => {
      const at = text.search(placeholder);
      return at < 0 ? undefined : [at, at + value.length];
    };
  }
  const search = new ValueSearch(onWire(value));
  return (text) => {
    const bytes = onWire(text);
    const match = search.find(bytes);
    return match && [readable(bytes.slice(0, match.start)).length, readable(bytes.slice(0, match.end)).length];
  };
}

/** Where a value stands in the redacted capture. A secret is followed by its placeholder, and a guess at one finds nothing. */
export function trace(
  capture: RedactedCapture,
  { value, limit, cursor: after }: TraceQuery,
  expired: () => boolean,
): Answer {
  const find = finderOf(value);
  const ids = capture.ids.filter((id) => id > (after ?? 0));
  let start: string | undefined;
  const { found, cursor, left } = page(ids, { limit, expired }, (id) => {
    const entry = capture.entry(id);
    const [carried, given] = (['request', 'response'] as const).map((side) => firstMatch(capture, entry, side, find));
    if (!carried && !given) return undefined;
    start ??= carried
      ? `The request of #${id} carried it before any response gave it.`
      : `The response of #${id} first gave it.`;
    return [summaryLine(entry.exchange), ...[carried, given].flatMap((line) => line ?? [])];
  });
  const notes = [`Found in ${formatCount(found.length, 'exchange')}, oldest first.`];
  if (start && after === undefined) notes.push(start);
  if (cursor !== undefined)
    notes.push(`Cut: ${formatCount(left)} more are not yet looked at. Call again with cursor ${cursor}.`);
  else if (found.length === 0) notes.push('A secret is found only by its placeholder, such as REDACTED-3.');
  return { notes, data: found.flat() };
}
