import { isUtf8 } from 'node:buffer';
import { isIP } from 'node:net';
import {
  type BodyInfo,
  type Header,
  headerValue,
  onWire,
  readable,
  timeBeforeStart,
} from '../../../../src-shared/model/index.ts';
import type { Entry, Link } from '../entry.ts';
import { locate } from '../foreign/heads.ts';
import type { Fields } from '../input/loose.ts';
import { EXTENSION_VERSION, type Extension } from './extension.ts';
import { packRaw } from './raw-head.ts';
import { writeTimings } from './timings.ts';
import { requestCookies, responseCookies, writeHeaders, writeQuery, writeUrl } from './write-fields.ts';

/** The state that the entries of one HAR file share while it is written. */
export interface HarContext {
  /** The text that stands for these bytes. */
  text(bytes: Buffer, encoding: 'utf8' | 'base64'): string;
  /** Whether this is the first entry on the connection. */
  isNew(link: Link): boolean;
}

type Content = NonNullable<Extension['originalBody']>;

const MISSING = {
  cap: 'was larger than the limit for stored bodies',
  dropped: 'came while the recording was behind or the disk was full',
  absent: 'is not in the capture',
};

function writeContent(bytes: Buffer | undefined, context: HarContext): Content | undefined {
  if (!bytes?.length) return undefined;
  return isUtf8(bytes)
    ? { text: context.text(bytes, 'utf8') }
    : { text: context.text(bytes, 'base64'), encoding: 'base64' };
}

/** A body that was not recorded has no `text`, and an empty one has an empty `text`. */
function writeBody(headers: readonly Header[], info: BodyInfo | undefined, content: Content | undefined): Fields {
  return {
    mimeType: readable(headerValue(headers, 'content-type') ?? '') || (info?.mediaType ?? ''),
    ...(content ?? (info?.missing || info?.size ? {} : { text: '' })),
    comment: info?.missing && `${content ? 'Incomplete: the rest' : 'Not recorded: it'} ${MISSING[info.missing]}.`,
  };
}

function writeRequest({ exchange: { request, bodies }, bytes }: Entry, url: string, context: HarContext): Fields {
  return {
    method: request.method,
    url,
    httpVersion: request.version,
    cookies: requestCookies(request.headers),
    headers: writeHeaders([...(request.pseudo ?? []), ...request.headers]),
    queryString: writeQuery(url),
    postData: bodies.request && writeBody(request.headers, bodies.request, writeContent(bytes.request, context)),
    headersSize: request.raw?.length ?? -1,
    bodySize: bodies.request?.size ?? 0,
  };
}

function writeResponse({ exchange: { response, bodies, failure, state }, bytes }: Entry, context: HarContext): Fields {
  const headers = response?.headers ?? [];
  const info = bodies.response;
  const size = info?.missing && !info.decoded ? info.size : ((info?.stored || info?.size) ?? 0);
  return {
    status: response?.status ?? 0,
    statusText: readable(response?.reason ?? ''),
    httpVersion: response?.version ?? '',
    cookies: responseCookies(headers),
    headers: writeHeaders(headers),
    content: {
      size,
      compression: info?.decoded && !info.missing ? size - info.size : undefined,
      ...writeBody(headers, info, writeContent(bytes.response, context)),
    },
    redirectURL: readable(headerValue(headers, 'location') ?? ''),
    headersSize: response?.raw?.length ?? -1,
    bodySize: info?.size ?? (response ? 0 : -1),
    _error: failure?.message ?? (state === 'interrupted' ? 'The recording stopped before this ended.' : undefined),
  };
}

function writeExtension(entry: Entry, harUrl: string, context: HarContext): Extension {
  const { request, response, url, comment, messageCount, clientConnectionId, originConnectionId, ...exchange } =
    entry.exchange;
  const { scheme, authority, target } = request;
  const implied = locate(request.method, harUrl, [...(request.pseudo ?? []), ...request.headers]);
  const same =
    implied.address.scheme === scheme && implied.address.authority === authority && implied.address.target === target;
  const link = (used?: Link): Extension['client'] => used && (context.isNew(used) ? used : { key: used.key });
  return {
    version: EXTENSION_VERSION,
    exchange,
    request: {
      raw: packRaw(request),
      address: same ? undefined : { scheme, authority, target },
      url: implied.url === url ? undefined : url,
    },
    response: response && {
      raw: packRaw(response),
      // Playwright would hand these to the browser as headers, and it refuses them.
      pseudo: response.pseudo,
      reason: onWire(readable(response.reason)) === response.reason ? undefined : response.reason,
    },
    forwardedBody: writeContent(entry.bytes.forwarded, context),
    originalBody: writeContent(entry.bytes.original, context),
    client: link(entry.client),
    origin: link(entry.origin),
  };
}

/** One of HAR 1.2's `log.entries` without its messages, from an entry whose bodies are already decoded. */
export function writeEntry(entry: Entry, context: HarContext): Fields {
  const { exchange, origin } = entry;
  const url = writeUrl(exchange.url || 'about:blank');
  const address = origin?.facts.remote?.host.replace(/%.*/, '');
  return {
    startedDateTime: new Date(exchange.startedAt - timeBeforeStart(exchange.timings)).toISOString(),
    ...writeTimings(exchange),
    request: writeRequest(entry, url, context),
    response: writeResponse(entry, context),
    cache: {},
    serverIPAddress: address && isIP(address) ? address : undefined,
    connection: origin?.key,
    comment: exchange.comment,
    ...(exchange.kind === 'websocket' && { _resourceType: 'websocket' }),
    _tapline: writeExtension(entry, url, context),
  };
}
