import {
  headerValue,
  type RequestHead,
  urlOf,
  withHeader,
  withoutHeaders,
} from '../../../../src-shared/model/index.ts';
import { parseRequestUrl, percentEncoded, type RequestUrl } from '../../../../src-shared/request-url.ts';
import { isSecretName } from '../../../capture/formats/redact/names.ts';
import { drain } from '../../../exchange/drain.ts';
import { ExchangeError } from '../../../exchange/exchange-error.ts';
import { destinationOf } from '../../../exchange/request.ts';
import { originOf } from '../../../net/auth/negotiation.ts';
import { excerpt } from '../../../wire/http1/fields.ts';
import type { Outgoing, Send } from '../outgoing.ts';

const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const OF_THE_BODY = [
  'content-length',
  'content-type',
  'content-encoding',
  'content-language',
  'content-location',
  'transfer-encoding',
  'expect',
];

function resolve(location: string, from: RequestHead): RequestUrl {
  try {
    return parseRequestUrl(new URL(percentEncoded(location), urlOf(from)).href);
  } catch (cause) {
    const message = `The origin redirected to ${excerpt(location)}, which is not an http or https URL.`;
    throw new ExchangeError('bad-response', 'origin', message, { cause });
  }
}

/** RFC 9110 section 15.4: 303 asks for a GET, and by long custom so do 301 and 302 after a POST. */
function nextHop(outgoing: Outgoing, status: number, { scheme, authority, target }: RequestUrl): Outgoing {
  const { head, redirectsAs } = outgoing;
  const method = redirectsAs ?? head.method;
  const toGet = status === 303 ? method !== 'HEAD' : status < 303 && method === 'POST';
  const named = destinationOf({ scheme, authority });
  const sameOrigin = originOf(named) === originOf(destinationOf(head));
  let headers = toGet ? withoutHeaders(head.headers, ...OF_THE_BODY) : head.headers;
  if (!sameOrigin)
    headers = withHeader(
      headers.filter(([name]) => !isSecretName(name)),
      'Host',
      authority,
    );
  return {
    ...outgoing,
    head: {
      method: toGet && !redirectsAs ? 'GET' : head.method,
      scheme,
      authority,
      target,
      version: head.version,
      headers,
    },
    destination: sameOrigin ? outgoing.destination : named,
    upload: toGet ? undefined : outgoing.upload,
    redirectsAs: redirectsAs && (toGet ? 'GET' : redirectsAs),
  };
}

export function followRedirects(limit: number, send: Send): Send {
  return async (first) => {
    for (let outgoing = first, hops = 0; ; hops++) {
      const reply = await send(outgoing);
      const { status, headers } = reply.head;
      const location = REDIRECTS.has(status) && headerValue(headers, 'location');
      if (!location) return reply;
      await drain(reply.body);
      await reply.ended;
      if (hops >= limit) {
        const message = `The request was redirected more than ${limit} ${limit === 1 ? 'time' : 'times'}.`;
        throw new ExchangeError('too-many-redirects', 'origin', message);
      }
      outgoing = nextHop(outgoing, status, resolve(location, outgoing.head));
    }
  };
}
