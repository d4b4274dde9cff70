import { filterWarning } from '../../../../src-shared/filter/index.ts';
import { formatCount } from '../../../../src-shared/quantities.ts';
import { finderFor } from '../../../capture/store/query/search.ts';
import type { RedactedCapture } from '../../../features/reports/redacted-capture.ts';
import { type Answer, summaryLine } from './answer.ts';
import { firstMatch } from './places.ts';
import { page, select } from './selection.ts';

export interface ListQuery {
  filter: string;
  search?: string;
  order: 'newest' | 'oldest';
  limit: number;
  cursor?: number;
}

export function list(capture: RedactedCapture, query: ListQuery, expired: () => boolean): Answer {
  const { filter, search, order, limit, cursor: after } = query;
  const { candidates, test } = select(capture, filter);
  const ids =
    order === 'newest'
      ? candidates.filter((id) => id < (after ?? Infinity)).reverse()
      : candidates.filter((id) => id > (after ?? 0));
  const find = search ? finderFor({ text: search, regex: false, matchCase: false }) : undefined;
  const { found, cursor, left } = page(ids, { limit, expired }, (id) => {
    if (test && !test(id)) return undefined;
    if (!find) return [summaryLine(capture.exchange(id))];
    const entry = capture.entry(id);
    const matches = (['request', 'response'] as const).flatMap((side) => firstMatch(capture, entry, side, find) ?? []);
    return matches.length > 0 ? [summaryLine(entry.exchange), ...matches] : undefined;
  });
  const notes = [
    `${formatCount(found.length, 'exchange')}, ${order} first. The capture holds ${formatCount(capture.ids.length)}.`,
  ];
  if (cursor !== undefined) {
    const rest = test || find ? 'not yet looked at' : 'that match';
    notes.push(`Cut: there are ${formatCount(left)} more ${rest}. Call again with cursor ${cursor}.`);
  }
  const warning = filterWarning(filter);
  return { notes: warning ? [...notes, warning.message] : notes, data: found.flat() };
}
