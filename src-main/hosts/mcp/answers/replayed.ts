import type { FlowRun } from '../../../../src-shared/api/flows.ts';
import { oneLine } from '../../../features/reports/plain-text.ts';
import type { RedactedCapture } from '../../../features/reports/redacted-capture.ts';
import { type Answer, summaryLine } from './answer.ts';

/** What became of a replay. Its results hold unredacted URLs, so the new exchanges are read from the capture. */
export function replayed(capture: RedactedCapture, { ids, run }: { ids: number[]; run: FlowRun }): Answer {
  const data = run.results.map(({ id, replayId, expected, error = '' }) => {
    if (replayId === undefined) return `#${id} was not sent: ${oneLine(capture.sentence(error))}`;
    const outcome = capture.ids.includes(replayId)
      ? summaryLine(capture.exchange(replayId))
      : 'an exchange that was not recorded';
    return `#${id} (was ${expected ?? 'unanswered'}) was sent again as ${outcome}`;
  });
  const unsent = ids.filter((id) => !run.results.some((result) => result.id === id));
  const notes = run.state === 'stopped' ? ['The replay was stopped before its end.'] : [];
  if (unsent.length > 0)
    notes.push(`Not sent: ${unsent.join(', ')}. Only HTTP exchanges of the capture can be replayed.`);
  return { notes, data };
}
