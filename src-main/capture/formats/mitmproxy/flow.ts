import {
  DEFAULT_PORT,
  formatAuthority,
  type Header,
  headerValue,
  onWire,
  type RequestHead,
  type ResponseHead,
  urlOf,
} from '../../../../src-shared/model/index.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { isBodiless } from '../../../wire/http1/framing.ts';
import type { Entry } from '../entry.ts';
import { assemble, type Durations, type ImportedExchange } from '../foreign/assemble.ts';
import { absentBody, contentLength, foreignBody, type ImportedBody } from '../foreign/body.ts';
import { foreignResponse, httpVersion, splitPseudo } from '../foreign/heads.ts';
import { countOf, type Fields, fieldsOf, isFields, listOf } from '../input/loose.ts';
import { stringOf, timeOf, wireOf } from './fields.ts';
import { streamBytes, webSocketMessages } from './messages.ts';

const headersOf = (value: unknown): Header[] =>
  listOf(value)
    .map(listOf)
    .map(([name, text]) => [wireOf(name), wireOf(text)]);

function addressOf(value: unknown): { address?: string; port?: number } {
  // Some versions wrap the pair in an object.
  const [host, port] = listOf(fieldsOf(value).address ?? value);
  return { address: stringOf(host) || undefined, port: countOf(port) };
}

function requestOf(sent: Fields): RequestHead {
  const method = wireOf(sent.method);
  const headers = headersOf(sent.headers);
  const scheme = /^(https|wss)$/.test(stringOf(sent.scheme)) || method === 'CONNECT' ? 'https' : 'http';
  const endpoint = { host: onWire(stringOf(sent.host)), port: countOf(sent.port) ?? DEFAULT_PORT[scheme] };
  if (!method) throw new UserError('it has no request');
  // In transparent mode `host` is an address, and only the request itself has the name.
  const authority =
    wireOf(sent.authority) ||
    headerValue(headers, ':authority') ||
    headerValue(headers, 'host') ||
    formatAuthority(endpoint, method === 'CONNECT' ? undefined : DEFAULT_PORT[scheme]);
  const version = httpVersion(stringOf(sent.http_version));
  return { method, scheme, authority, target: wireOf(sent.path), version, ...splitPseudo(headers) };
}

function responseOf(received: Fields): ResponseHead | undefined {
  const head = foreignResponse(received.status_code, '', stringOf(received.http_version), headersOf(received.headers));
  return head && { ...head, reason: wireOf(received.reason) };
}

/** A body that mitmproxy streamed, or that never arrived, has no `content`. */
function bodyOf({ content }: Fields, headers: readonly Header[]): ImportedBody | undefined {
  if (Buffer.isBuffer(content)) return content.length > 0 ? foreignBody(content, headers) : undefined;
  return contentLength(headers) === 0 ? undefined : absentBody(contentLength(headers) ?? 0);
}

/** The phases between the moments that a flow records. `dialled` says that its origin connection was opened for it. */
function phasesOf(flow: Fields, dialled: boolean): Pick<ImportedExchange, 'starts' | 'durations'> {
  const [server, request, response] = [fieldsOf(flow.server_conn), fieldsOf(flow.request), fieldsOf(flow.response)];
  const starts: Durations = {};
  const durations: Durations = {};
  const span = (phase: keyof Durations, from?: number, to?: number): void => {
    if (from === undefined || to === undefined || to < from) return;
    starts[phase] = from;
    durations[phase] = Math.round((to - from) * 1000) / 1000;
  };
  const [connected, secured] = [timeOf(server.timestamp_tcp_setup), timeOf(server.timestamp_tls_setup)];
  if (dialled) {
    span('connect', timeOf(server.timestamp_start), connected);
    span('tls', connected ?? timeOf(server.timestamp_start), secured);
  }
  const sent = timeOf(request.timestamp_end);
  span('send', timeOf(request.timestamp_start), sent);
  span('wait', sent && Math.max(sent, connected ?? 0, secured ?? 0), timeOf(response.timestamp_start));
  span('receive', timeOf(response.timestamp_start), timeOf(response.timestamp_end));
  return { starts, durations };
}

type Content = Omit<ImportedExchange, 'url' | 'startedAt' | 'durations' | 'origin'>;

function httpContent(flow: Fields, startedAt: number): Content {
  const [sent, received] = [fieldsOf(flow.request), fieldsOf(flow.response)];
  const request = requestOf(sent);
  const response = responseOf(received);
  const hasBody = response && !isBodiless(request.method, response.status) && response.status !== 101;
  return {
    request,
    response,
    requestBody: bodyOf(sent, request.headers),
    responseBody: hasBody ? bodyOf(received, response.headers) : undefined,
    requestTrailers: headersOf(sent.trailers),
    responseTrailers: headersOf(received.trailers),
    messages: isFields(flow.websocket) ? webSocketMessages(flow.websocket, startedAt) : [],
    unfinished: !response && !isFields(flow.error),
  };
}

/** A raw TCP flow, or a WebSocket whose handshake is not in the file, stands under a CONNECT. */
function tunnelContent(flow: Fields, startedAt: number): Content {
  const { address: host = '', port = 0 } = addressOf(fieldsOf(flow.server_conn).address);
  const authority = formatAuthority({ host: onWire(host), port });
  const request: RequestHead = { method: 'CONNECT', scheme: 'https', authority, target: '', version: '', headers: [] };
  if (stringOf(flow.type) === 'websocket')
    return { request, answered: true, messages: webSocketMessages(flow, startedAt) };
  const [requestBody, responseBody] = [true, false].map((side) => bodyOf({ content: streamBytes(flow, side) }, []));
  return { request, answered: true, requestBody, responseBody };
}

/** One flow of type `http`, `tcp` or `websocket`. `origins` holds the ids of the origin connections seen so far. */
export function readFlow(flow: Fields, origins: Set<string>): Entry {
  const [server, client, error] = [fieldsOf(flow.server_conn), fieldsOf(flow.client_conn), fieldsOf(flow.error)];
  const key = timeOf(server.timestamp_start) ? stringOf(server.id) || undefined : undefined;
  const reused = key === undefined ? undefined : origins.size === origins.add(key).size;
  const phases = phasesOf(flow, !reused);
  const moments = Object.values(phases.starts ?? {});
  const asked = timeOf(fieldsOf(flow.request).timestamp_start) ?? timeOf(client.timestamp_start) ?? 0;
  const startedAt = Math.min(asked, ...moments);
  const content = (stringOf(flow.type) === 'http' ? httpContent : tunnelContent)(flow, startedAt);
  const ended =
    content.messages?.at(-1)?.at ??
    timeOf(error.timestamp ?? fieldsOf(flow.response).timestamp_end ?? client.timestamp_end);
  const version = stringOf(server.tls_version);
  const cipher = stringOf(server.cipher ?? server.cipher_name) || undefined;
  const alpn = stringOf(server.alpn ?? server.alpn_proto_negotiated) || undefined;
  const entry = assemble({
    ...content,
    ...phases,
    url: urlOf(content.request),
    startedAt,
    duration: ended && ended >= startedAt ? Math.round((ended - startedAt) * 1000) / 1000 : undefined,
    reused,
    error: isFields(flow.error) ? stringOf(error.msg) : undefined,
    comment: stringOf(flow.comment),
    client: addressOf(client.peername ?? client.address),
    origin: {
      key,
      ...addressOf(server.peername ?? server.ip_address),
      tls: version ? { version, cipher, alpn } : undefined,
    },
  });
  if (flow.marked) entry.exchange.pinned = true;
  return entry;
}
