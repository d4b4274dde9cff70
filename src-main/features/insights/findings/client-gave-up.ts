import type { Phase } from '../../../../src-shared/model/index.ts';
import { formatCount, formatDuration } from '../../../../src-shared/quantities.ts';
import type { Summary } from '../../../capture/store/capture-reader.ts';
import { ensure, type Talker } from '../rows.ts';
import { median, Tally } from '../tally.ts';
import { type Advice, fixFor } from './advice.ts';
import { commonest, type Detector, increment } from './detector.ts';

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

const REASON = 'Unless the app cancelled them on purpose, the server is slower than the client’s timeout.';

const ADVICE: Advice = {
  dart: { text: `${REASON} Speed it up, or raise connectionTimeout, or Dio’s connectTimeout and receiveTimeout.` },
  okhttp: { text: `${REASON} Speed it up, or raise connectTimeout, readTimeout or callTimeout.` },
  urlsession: { text: `${REASON} Speed it up, or raise timeoutIntervalForRequest.` },
  curl: { text: `${REASON} Speed it up, or raise --max-time or --connect-timeout.` },
  other: { text: `${REASON} Speed it up, or raise the timeout.` },
};

/** Leaving is how a stream ends, and nobody needs the body of a redirect or an error. */
function leftWithItsAnswer({ status, type, mime = '', source }: Summary): boolean {
  if (status === undefined) return false;
  // Browsers also mark as aborted a response that the page chose not to read.
  if (status >= 300 || source === 'import') return true;
  return type === 'sse' || type === 'media' || type === 'grpc' || /ndjson|jsonl|json-seq|x-mixed-replace/.test(mime);
}

export const clientGaveUp: Detector = ({ evidence }) => {
  const cases = new Map<Talker, { tally: Tally; waits: number[]; phases: Map<Phase, number> }>();
  return {
    see({ summary, talker }) {
      const { id, error, duration } = summary;
      if (error !== 'client-gave-up' || !duration || leftWithItsAnswer(summary)) return;
      const { tally, waits, phases } = ensure(cases, talker, () => ({
        tally: new Tally(),
        waits: [],
        phases: new Map(),
      }));
      tally.addWhole(summary);
      waits.push(duration);
      const phase = evidence.exchange(id)?.failure?.phase;
      if (phase) increment(phases, phase);
    },
    *finish() {
      for (const [talker, { tally, waits, phases }] of cases) {
        const [phase, count = 0] = commonest(phases) ?? [];
        const share = count === tally.count ? '' : `${formatCount(count)} of them `;
        const typically = tally.count > 1 ? 'a median of ' : '';
        yield {
          talker,
          tally,
          summary: `The client abandoned ${formatCount(tally.count, 'request')} after ${typically}${formatDuration(median(waits) ?? 0)}${phase ? `, ${share}${DURING[phase]}` : ''}.`,
          costOf: 'waited in vain',
          fix: fixFor(ADVICE, talker.userAgent),
        };
      }
    },
  };
};
