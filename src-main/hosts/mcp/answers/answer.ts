import { type Exchange, mediaType } from '../../../../src-shared/model/index.ts';
import { formatBytes, formatDuration } from '../../../../src-shared/quantities.ts';
import { outcomeOf } from '../../../features/reports/facts.ts';
import { oneLine } from '../../../features/reports/plain-text.ts';

/** What a tool found. The two parts are kept apart, so that captured text cannot pass for Tapline's. */
export interface Answer {
  /** Tapline's own sentences, such as what was cut and how to get it. They hold nothing that was captured. */
  notes: string[];
  /** Redacted lines from the capture. */
  data: string[];
}

/** An exchange on one line. */
export function summaryLine(exchange: Exchange): string {
  const { id, kind, request, response, url, duration, bodies, mocked, reportedError, failure } = exchange;
  const problem = failure?.message ?? reportedError;
  const facts = [
    kind !== 'http' && kind,
    duration !== undefined && formatDuration(duration),
    bodies.response?.size && formatBytes(bodies.response.size),
    response && oneLine(mediaType(response.headers), 60),
    mocked && 'mocked',
  ].filter(Boolean);
  return [
    `#${id} ${oneLine(request.method, 20)} ${oneLine(url, 200)} → ${outcomeOf(exchange)}`,
    facts.length > 0 ? ` (${facts.join(', ')})` : '',
    problem ? ` ${oneLine(problem, 160)}` : '',
  ].join('');
}
