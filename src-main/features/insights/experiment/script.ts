import { MAX_EXPERIMENT_REQUESTS, type Plan } from '../../../../src-shared/api/insights.ts';
import { editHead, headerValue, type RequestHead, withoutHeaders } from '../../../../src-shared/model/index.ts';
import { formatCount } from '../../../../src-shared/quantities.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { withReader } from '../../../capture/store/capture-reader.ts';
import { ensure, type Row, type Scope, scan } from '../rows.ts';

/** One request of an experiment. */
export interface Step {
  head: RequestHead;
  status?: number;
  /** How many requests had ended when it began. Waiting for as many keeps the concurrency and drops the pauses. */
  after: number;
}

export interface Script {
  plan: Plan;
  steps: Step[];
}

/** Safe to send again, known to end, and answered by the origin that its URL names. */
function isRepeatable({ summary, end }: Row): boolean {
  const { method, state, status, requestSize, type, mocked } = summary;
  const answered = state === 'done' && status !== undefined && status >= 200 && end < Infinity;
  return (method === 'GET' || method === 'HEAD') && answered && !mocked && requestSize === 0 && type !== 'sse';
}

/** The same request, with nothing in it that ties it to a connection or a protocol. */
function portable(head: RequestHead): RequestHead {
  if (head.version === 'HTTP/2') return head;
  const headers = withoutHeaders(
    head.headers,
    'connection',
    'proxy-connection',
    'keep-alive',
    'upgrade',
    'http2-settings',
  );
  if (!headerValue(headers, 'host')) headers.unshift(['Host', head.authority]);
  return editHead(head, { version: 'HTTP/1.1', headers });
}

/** What an experiment on a selection would send, in order. It blocks; `checkCancelled` may throw to stop it. */
export function readScript({ path, criteria }: Scope, checkCancelled: () => void): Script {
  return withReader(path, (reader) => {
    const chosen: (Row & { head: RequestHead })[] = [];
    scan(reader, criteria, checkCancelled, (row) => {
      const exchange = isRepeatable(row) ? reader.exchange(row.summary.id) : undefined;
      if (!exchange || exchange.forwarded || exchange.notes?.some(({ code }) => code === 'from-cache')) return;
      if (chosen.push({ ...row, head: portable(exchange.request) }) <= MAX_EXPERIMENT_REQUESTS) return;
      throw new UserError(
        `An experiment sends at most ${formatCount(MAX_EXPERIMENT_REQUESTS, 'request')}, and this selection has more. Narrow it with a filter or a time range.`,
      );
    });
    chosen.sort((a, b) => a.begin - b.begin);
    const steps = chosen.map(({ head, summary, begin }, at): Step => {
      const ended = chosen.slice(0, at).filter(({ end }) => end <= begin);
      return { head, status: summary.status, after: ended.length };
    });
    const origins = new Map<string, Plan['origins'][number]>();
    for (const { caller, summary } of chosen) {
      const totals = ensure(origins, caller.origin, (origin) => ({ origin, requests: 0, bytes: 0 }));
      totals.requests++;
      totals.bytes += summary.size;
    }
    const signedIn = ({ head }: Step) =>
      headerValue(head.headers, 'authorization') || headerValue(head.headers, 'cookie');
    const plan = {
      ids: chosen.map(({ summary }) => summary.id),
      origins: [...origins.values()].sort((a, b) => b.requests - a.requests),
      concurrency: Math.max(0, ...steps.map(({ after }, at) => at + 1 - after)),
      withCredentials: steps.filter(signedIn).length,
      skipped: reader.count(criteria) - chosen.length,
    };
    return { plan, steps };
  });
}
