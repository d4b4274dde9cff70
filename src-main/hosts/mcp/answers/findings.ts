import type { Finding } from '../../../../src-shared/api/insights.ts';
import { formatCount, formatDuration } from '../../../../src-shared/quantities.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { analyze } from '../../../features/insights/analyze.ts';
import { oneLine, visible } from '../../../features/reports/plain-text.ts';
import type { RedactedCapture } from '../../../features/reports/redacted-capture.ts';
import type { Answer } from './answer.ts';
import { select } from './selection.ts';

export interface FindingsQuery {
  filter: string;
  offset: number;
}

const PAGE = 10;
const SHOWN_IDS = 15;

function findingLines(capture: RedactedCapture, finding: Finding): string[] {
  const { id, host, summary, costMs, wallMs, exchanges, count, fix } = finding;
  const more = count > SHOWN_IDS ? ` and ${formatCount(count - SHOWN_IDS)} more` : '';
  return [
    oneLine(capture.sentence(`${id} at ${host}: ${summary}`), 800),
    ...(costMs > 0 ? [`  Cost: ${formatDuration(wallMs)} of waiting, ${formatDuration(costMs)} summed`] : []),
    `  Exchanges: ${exchanges.slice(0, SHOWN_IDS).join(', ')}${more}`,
    `  Fix: ${oneLine(capture.withoutCopies(fix.text), 800)}`,
    ...(fix.code ? [visible(capture.withoutCopies(fix.code)).replace(/^/gm, '    ')] : []),
  ];
}

export function findings(capture: RedactedCapture, { filter, offset }: FindingsQuery, expired: () => boolean): Answer {
  const checkTime = (): void => {
    if (expired())
      throw new UserError('This is too much to examine at once. Narrow it with a filter, as "id>5000".', 'too-large');
  };
  const { candidates, test } = select(capture, filter);
  const ids = candidates.filter((id) => {
    checkTime();
    return !test || test(id);
  });
  const { count, findings: all, remarks } = analyze({ path: capture.path, criteria: { ids } }, checkTime);
  const notes = [
    `${formatCount(all.length, 'finding')} in ${formatCount(count, 'HTTP exchange')}. For failed calls, use list_exchanges with the filter is:error.`,
  ];
  const left = all.length - offset - PAGE;
  if (left > 0) notes.push(`Cut: ${formatCount(left)} more. Call again with offset ${offset + PAGE}.`);
  if (offset === 0 && remarks.length > PAGE) notes.push(`Cut: ${formatCount(remarks.length - PAGE, 'more remark')}.`);
  const data = [
    ...all.slice(offset, offset + PAGE).flatMap((finding) => findingLines(capture, finding)),
    ...remarks
      .slice(0, offset === 0 ? PAGE : 0)
      .map(({ message }) => `Remark: ${oneLine(capture.sentence(message), 400)}`),
  ];
  return { notes, data };
}
