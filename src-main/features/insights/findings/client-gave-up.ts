import type { Phase } from '../../../../src-shared/model/index.ts';
import { formatCount, formatDuration } from '../../../../src-shared/quantities.ts';
import type { Summary } from '../../../capture/store/capture-reader.ts';
import { Cost, median } from '../cost.ts';
import { type Caller, ensure } from '../rows.ts';
import { type Advice, fixFor } from './advice.ts';
import { commonest, countWere, type Detector, increment } from './detector.ts';

const DURING: Record<Phase, string> = {
  queued: 'while queued',
  dns: 'during the DNS lookup',
  connect: 'while connecting',
  tunnel: 'while the upstream proxy opened its tunnel',
  tls: 'during the TLS handshake',
  send: 'while sending the request',
  wait: 'while waiting for the response',
  receive: 'while receiving the body',
};

const REASON =
  'Unless the app cancelled them on purpose, the server is slower than the client’s timeout. Speed it up, or raise';

const ADVICE: Advice = {
  dart: { text: `${REASON} connectionTimeout, or Dio’s connectTimeout and receiveTimeout.` },
  okhttp: { text: `${REASON} connectTimeout, readTimeout or callTimeout.` },
  urlsession: { text: `${REASON} timeoutIntervalForRequest.` },
  curl: { text: `${REASON} --max-time or --connect-timeout.` },
  other: { text: `${REASON} the timeout.` },
};

/** Leaving is how a stream ends, and nobody needs the body of a redirect or an error. */
function leftWithItsAnswer({ status, type, mime = '', source }: Summary): boolean {
  if (status === undefined) return false;
  // Browsers also mark as aborted a response that the page chose not to read.
  if (status >= 300 || source === 'import') return true;
  return type === 'sse' || type === 'media' || type === 'grpc' || /ndjson|jsonl|json-seq|x-mixed-replace/.test(mime);
}

export const clientGaveUp: Detector = ({ details, remark }) => {
  /** By host, how many were abandoned with a tenth or more of their time spent in Tapline's rules. */
  const held = new Map<string, number>();
  const cases = new Map<Caller, { cost: Cost; waits: number[]; phases: Map<Phase, number> }>();
  return {
    see({ summary, caller, ruleMs }) {
      const { id, error, duration } = summary;
      if (error !== 'client-gave-up' || !duration || leftWithItsAnswer(summary)) return;
      if (ruleMs >= duration / 10) return increment(held, caller.host);
      const { cost, waits, phases } = ensure(cases, caller, () => ({
        cost: new Cost(),
        waits: [],
        phases: new Map(),
      }));
      cost.addWhole(summary);
      waits.push(duration);
      const phase = details.exchange(id)?.failure?.phase;
      if (phase) increment(phases, phase);
    },
    *finish() {
      for (const [host, count] of held)
        remark(
          `${countWere(count, 'request')} abandoned after Tapline’s rules delayed, throttled or paused traffic to ${host}. That time is Tapline’s, not the server’s.`,
        );
      for (const [caller, { cost, waits, phases }] of cases) {
        const [phase, count = 0] = commonest(phases) ?? [];
        const share = count === cost.count ? '' : `${formatCount(count)} of them `;
        const typically = cost.count > 1 ? 'a median of ' : '';
        yield {
          caller,
          cost,
          summary: `The client abandoned ${formatCount(cost.count, 'request')} after ${typically}${formatDuration(median(waits) ?? 0)}${phase ? `, ${share}${DURING[phase]}` : ''}.`,
          costOf: 'waited in vain',
          fix: fixFor(ADVICE, caller.userAgent),
        };
      }
    },
  };
};
