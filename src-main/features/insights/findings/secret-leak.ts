import { type ByteString, type Exchange, hostOf } from '../../../../src-shared/model/index.ts';
import { formatCount } from '../../../../src-shared/quantities.ts';
import { mapCarried } from '../../../capture/values/carried.ts';
import { type RequestText, requestText, responseText } from '../../../capture/values/message-text.ts';
import { Cost } from '../cost.ts';
import { MAX_SUSPECTS } from '../detail-reader.ts';
import { type Caller, ensure } from '../rows.ts';
import { type Credential, type CredentialKind, Credentials, kindOf, siteOf } from './credentials.ts';
import type { Detection, Detector } from './detector.ts';

type Way = 'other-site' | 'url' | 'clear';

interface Leak {
  way: Way;
  kind: CredentialKind;
  place: string;
  /** The site that the secret belongs to. */
  site?: string;
}

/** Past `MAX_SUSPECTS` exchanges, only each caller's first few are read, and those whose URL suggests a secret. */
const FIRST_FEW = 20;
const TELLING_URL = /token|passw|pwd|login|signin|session|jwt|auth/i;
const MAX_BODY_BYTES = 256 * 1024;
const LOOPBACK = /^(?:127\.[\d.]+|::1|(?:.+\.)?localhost)$/;
const ISSUERS_OWN_PATH = /userinfo|oauth|openid|revoke|introspect|tokeninfo/i;

const FIXES: Record<Way, string> = {
  'other-site':
    'Revoke it. Add credentials only to requests for your own hosts, not in an interceptor that every request passes, and keep them out of analytics events and page addresses.',
  url: 'Send it in the Authorization header or in the body. URLs are kept in server logs and browser history, and passed on as the Referer.',
  clear:
    'Use HTTPS from the first request on, and mark cookies Secure. Anyone on the network path can read plain HTTP.',
};

/** Judges requests in order of time, since an OAuth token is for the first site that it is used at. */
class Judge {
  readonly #audiences = new Map<Credential, string>();

  constructor(private readonly credentials: Credentials) {}

  leaksIn({ request: head }: Exchange, request: RequestText): Leak[] {
    const host = hostOf(head);
    const site = siteOf(host);
    const isClear = head.scheme === 'http' && !LOOPBACK.test(host);
    const target = request.target.replace(/#.*/s, '');
    const leaks: Leak[] = [];
    const exposed = (kind: CredentialKind, place: string): void => {
      if (place === 'URL') leaks.push({ way: 'url', kind, place });
      if (isClear) leaks.push({ way: 'clear', kind, place });
    };
    const texts: [string, ByteString][] = [
      // OpenID Connect itself puts this one in a URL.
      ['URL', target.replace(/\bid_token_hint=[^&]*/, '')],
      ...request.headers.map(([name, value]): [string, ByteString] => [`${name} header`, value]),
      ['body', request.body],
    ];
    for (const [place, text] of texts) {
      for (const { number } of this.credentials.values.find(text)) {
        const credential = this.credentials.get(number);
        if (!credential) continue;
        if (!this.#isMeantFor(credential, site, place, target))
          leaks.push({ way: 'other-site', kind: credential.kind, place, site: credential.site });
        exposed(credential.kind, place);
      }
    }
    mapCarried({ ...request, target }, (carried) => {
      const kind = kindOf(carried);
      const place = /^(?:query|path) /.test(carried.place)
        ? 'URL'
        : /^cookie /.test(carried.place)
          ? 'Cookie header'
          : (/^\S+ header/.exec(carried.place)?.[0] ?? 'body');
      if (kind) exposed(kind, place);
      return undefined;
    });
    return leaks;
  }

  #isMeantFor(credential: Credential, site: string, place: string, target: string): boolean {
    const isHome = credential.site === site;
    const isUse = /^authorization /i.test(place) || (credential.oauth === 'identity' && place === 'body');
    if (!credential.oauth || !isUse || (isHome && ISSUERS_OWN_PATH.test(target))) return isHome;
    return ensure(this.#audiences, credential, () => site) === site || isHome;
  }
}

function detectionOf(caller: Caller, { way, kind, place, site }: Leak, cost: Cost): Detection {
  const requests = formatCount(cost.ids.length, 'request');
  const summaries: Record<Way, string> = {
    'other-site': `A ${kind} of ${site} went to another site, ${siteOf(caller.host)}, in the ${place} of ${requests}.`,
    url: `A ${kind} was in the URL of ${requests}.`,
    clear: `A ${kind} crossed the network unencrypted, in the ${place} of ${requests} over plain HTTP.`,
  };
  return { caller, cost, summary: summaries[way], costOf: '', fix: { text: FIXES[way] } };
}

/** A token, a session cookie or a password that went to another site, in a URL, or over plain HTTP. */
export const secretLeak: Detector = ({ details }) => {
  const chosen = new Map<number, Caller>();
  const seen: number[] = [];
  const read = (exchange: Exchange, part: 'request' | 'response') =>
    (exchange.bodies[part]?.stored ?? Infinity) <= MAX_BODY_BYTES
      ? details.start(exchange, part, MAX_BODY_BYTES)
      : undefined;
  const requestOf = (exchange: Exchange): RequestText => requestText(exchange, { request: read(exchange, 'request') });
  /** Only these responses are likely to hand out a token in their body. */
  const mayIssue = ({ request }: Exchange): boolean => request.method !== 'GET' || TELLING_URL.test(request.target);

  return {
    see({ summary, caller }) {
      const count = (seen[caller.index] ?? 0) + 1;
      seen[caller.index] = count;
      const { size } = chosen;
      if (size < MAX_SUSPECTS || (size < 2 * MAX_SUSPECTS && (count <= FIRST_FEW || TELLING_URL.test(summary.url))))
        chosen.set(summary.id, caller);
      else details.exhausted = true;
    },
    *finish() {
      const credentials = new Credentials();
      for (const exchange of details.each([...chosen.keys()])) {
        const response = mayIssue(exchange) ? read(exchange, 'response') : undefined;
        credentials.learn(exchange, requestOf(exchange), responseText(exchange, { response }));
      }
      if (!credentials.any) return;
      const judge = new Judge(credentials);
      const groups = new Map<string, { caller: Caller; leak: Leak; cost: Cost }>();
      for (const exchange of details.each([...chosen.keys()])) {
        const caller = chosen.get(exchange.id);
        const leaks = judge.leaksIn(exchange, requestOf(exchange));
        // An exchange counts once, for the worst that it did.
        const leak = (['other-site', 'clear', 'url'] as const)
          .map((way) => leaks.find((one) => one.way === way))
          .find(Boolean);
        if (!caller || !leak) continue;
        const key = [caller.index, leak.way, leak.kind, leak.place, leak.site].join();
        ensure(groups, key, () => ({ caller, leak, cost: new Cost() })).cost.add(exchange.id, exchange.startedAt, 0);
      }
      for (const { caller, leak, cost } of groups.values()) yield detectionOf(caller, leak, cost);
    },
  };
};
