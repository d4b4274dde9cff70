import { type Exchange, headerValue } from '../../../../src-shared/model/index.ts';
import { formatBytes, formatCount, formatDuration } from '../../../../src-shared/quantities.ts';
import { Cost } from '../cost.ts';
import { MAX_SUSPECTS } from '../detail-reader.ts';
import { type Caller, ensure } from '../rows.ts';
import { type Advice, fixFor } from './advice.ts';
import { type Detector, pathOf } from './detector.ts';

const RETRY_WITHIN_MS = 10_000;
const MIN_NEEDLESS = 2;
/** These sign in a connection and not a request, so each new connection must be challenged. */
const PER_CONNECTION = /^(ntlm|negotiate)\b/i;

const SEND_AT_ONCE: Advice = {
  dart: {
    text: 'Set the Authorization header yourself for Basic and Bearer. For Digest, share one HttpClient: it remembers credentials, and a new one must be challenged again.',
  },
  okhttp: { text: 'An Authenticator runs only after a 401. Add the Authorization header in an Interceptor as well.' },
  urlsession: {
    text: 'The challenge delegate runs only after a 401. Set the Authorization header on the request, or keep one session and give the credential .forSession persistence.',
  },
  curl: { text: 'Use --basic or --oauth2-bearer in place of --anyauth. With --digest, keep one libcurl handle.' },
  other: {
    text: 'Send the Authorization header with the first attempt. For Digest, keep the last nonce and count up nc.',
  },
};

const RESEND_THE_BODY: Advice = {
  dart: {
    text: 'HttpClient answers a challenge without sending the body again. Set the Authorization header before the first attempt, or catch the 401 and build the request anew.',
  },
  okhttp: { text: 'Build the retry from response.request.newBuilder(), with a RequestBody that can be written twice.' },
  urlsession: { text: 'Give a new stream in urlSession(_:task:needNewBodyStream:), or upload from Data or a file.' },
  other: { text: 'Keep the body until the request has succeeded: a stream can be read only once.' },
};

interface Attempt {
  id: number;
  answeredAt: number;
}

interface Case {
  needless: Cost;
  lost: Cost;
  example?: string;
  /** When credentials were first accepted, by realm. */
  known: Map<string, number>;
}

const credentialsOf = ({ request }: Exchange): string | undefined => headerValue(request.headers, 'authorization');

function lostItsBody(first: Exchange, retry: Exchange): boolean {
  const { headers } = retry.request;
  // Another tool's file may lack a body that the headers announce.
  const announced = Number(headerValue(headers, 'content-length')) || headerValue(headers, 'transfer-encoding');
  return (
    Boolean(first.bodies.request?.size) && !retry.bodies.request?.size && !(retry.source === 'import' && announced)
  );
}

export const authRoundTrip: Detector = ({ details }) => {
  const challenged = new Map<Caller, Map<string, Attempt[]>>();
  const retries: [Caller, Attempt, Attempt][] = [];
  let challenges = 0;
  return {
    see({ summary, caller, begin, end }) {
      const { id, status, startedAt, timings } = summary;
      if (status === undefined || (status !== 401 && !challenged.get(caller)?.size)) return;
      const waiting = ensure(challenged, caller, () => new Map<string, Attempt[]>());
      const key = `${summary.method} ${summary.url}`;
      const attempt = { id, answeredAt: timings.receive ? startedAt + timings.receive[0] : end };
      const queue = waiting.get(key) ?? [];
      while (queue[0] && begin - queue[0].answeredAt > RETRY_WITHIN_MS) queue.shift();
      const first = queue[0] && queue[0].answeredAt <= startedAt ? queue.shift() : undefined;
      if (first) retries.push([caller, first, attempt]);
      if (status === 401 && ++challenges <= MAX_SUSPECTS) queue.push(attempt);
      if (queue.length > 0) waiting.set(key, queue);
      else waiting.delete(key);
    },
    *finish() {
      const cases = new Map<Caller, Case>();
      for (const [caller, challenge, attempt] of retries) {
        const [first, retry] = [details.exchange(challenge.id), details.exchange(attempt.id)];
        const credentials = retry && credentialsOf(retry);
        if (!first || !credentials || credentials === credentialsOf(first) || PER_CONNECTION.test(credentials))
          continue;
        const found = ensure<Caller, Case>(cases, caller, () => ({
          needless: new Cost(),
          lost: new Cost(),
          known: new Map(),
        }));
        if (lostItsBody(first, retry)) {
          found.lost.addWhole(retry, first.bodies.request?.size);
          found.lost.ids.push(first.id);
          found.example ??= `${retry.request.method} ${pathOf(retry.url)}`;
        }
        // Credentials that had expired, or that were refused, are no needless trip.
        if (credentialsOf(first) || (retry.response?.status ?? 0) >= 400) continue;
        const offered = headerValue(first.response?.headers ?? [], 'www-authenticate') ?? '';
        const realm = /\brealm=("[^"]*"|[^\s,]*)/i.exec(offered)?.[1] ?? '';
        if (ensure(found.known, realm, () => attempt.answeredAt) > first.startedAt) continue;
        found.needless.addWhole(first);
        found.needless.ids.push(retry.id);
      }
      for (const [caller, { needless, lost, example }] of cases) {
        if (needless.count >= MIN_NEEDLESS) {
          yield {
            caller,
            cost: needless,
            summary: `${formatCount(needless.count, 'request')} went out without credentials that had already been accepted, got a 401 and were sent again. The 401s took ${formatDuration(needless.ms)}, summed.`,
            costOf: 'in the 401s',
            fix: fixFor(SEND_AT_ONCE, caller.userAgent),
          };
        }
        if (lost.count > 0) {
          yield {
            caller,
            cost: lost,
            summary: `${formatCount(lost.count, 'retry', 'retries')} after a 401 lost the request's body: ${example} was sent again empty, and ${formatBytes(lost.bytes)} in all never arrived with credentials.`,
            costOf: 'in the empty retries',
            fix: fixFor(RESEND_THE_BODY, caller.userAgent),
          };
        }
      }
    },
  };
};
