import { DEFAULT_PORT, type Note, parseAuthority, type RequestHead } from '../../../../src-shared/model/index.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import type { Attached, Entry } from '../entry.ts';
import { assemble, type ImportedExchange } from '../foreign/assemble.ts';
import { foreignHeaders, foreignRequest, foreignResponse } from '../foreign/heads.ts';
import { amountOf, countOf, type Fields, fieldsOf, instantOf, isFields, textOf } from '../input/loose.ts';
import { readMessages } from './messages.ts';
import { readRequestBody, readResponseBody } from './read-bodies.ts';
import { readDurations } from './timings.ts';

function errorIn(entry: Fields, response: Fields): string | undefined {
  const charles = textOf(response._charlesStatus);
  const error = response._error || response._failureText || response._errorMessage || entry._error;
  if (isFields(error)) return textOf(error.message ?? error.code) ?? JSON.stringify(error);
  if (error) return textOf(error);
  return charles === 'EXCEPTION' || charles === 'FAILED' ? `Charles marked it ${charles}.` : undefined;
}

function originIn(entry: Fields, request: RequestHead): ImportedExchange['origin'] {
  const port = countOf(entry._serverPort) ?? parseAuthority(request.authority, DEFAULT_PORT[request.scheme])?.port;
  const name = textOf(entry._connectionId ?? entry.connection) ?? '';
  // Firefox gives the server's port here, and newer Chrome does too, beside `_connectionId`.
  const named = name !== '' && name !== '0' && (entry._connectionId !== undefined || name !== String(port));
  const address = textOf(entry.serverIPAddress ?? entry._serverAddress);
  const version = textOf(fieldsOf(entry._securityDetails).protocol)?.replace(/^TLS /, 'TLSv');
  return {
    key: named ? `${/EgressPort:\d+/.exec(name)?.[0] ?? name} ${address}` : undefined,
    address,
    port,
    tls: version ? { version } : undefined,
  };
}

const FROM_CACHE: Note = { code: 'from-cache', message: 'The client took this response from its own cache.' };

/**
 * Chrome and Safari say so. HAR 1.2 itself gives a cached body a `bodySize` of zero. Playwright gives a body of which
 * no byte was transferred, and does the same for one that a route made up.
 */
function isFromCache(entry: Fields, response: Fields): boolean {
  if (entry._fromCache || /cache/i.test(textOf(entry._fetchType) ?? '')) return true;
  const overHttp = /^http/i.test(textOf(fieldsOf(entry.request).url) ?? '');
  const untransferred = response._transferSize === 0 && overHttp && !entry._wasFulfilled && !errorIn(entry, response);
  const unsent = response.bodySize === 0 || untransferred;
  return response.status !== 304 && unsent && Boolean(countOf(fieldsOf(response.content).size));
}

/** An entry that any tool may have written. `undated` is the time for one that has none. */
export function readForeignEntry(entry: Fields, undated: () => number, attached: Attached): Entry {
  if (!isFields(entry.request)) throw new UserError('it has no request');
  const sent = entry.request;
  const received = fieldsOf(entry.response);
  const { request, url } = foreignRequest(sent.method, sent.url, sent.httpVersion, foreignHeaders(sent.headers));
  const headers = foreignHeaders(received.headers);
  const response = foreignResponse(received.status, received.statusText, received.httpVersion, headers);
  const startedAt = instantOf(entry.startedDateTime) ?? undated();
  const duration = amountOf(entry.time);
  const { requestBody, notes = [] } = readRequestBody(sent, request, attached.request);
  return assemble({
    request,
    url,
    response,
    startedAt,
    duration,
    durations: readDurations(fieldsOf(entry.timings), duration),
    requestBody,
    notes: isFromCache(entry, received) ? [...notes, FROM_CACHE] : notes,
    responseBody: response && readResponseBody(received, request.method, response, attached.response),
    requestTrailers: foreignHeaders(sent._trailers),
    responseTrailers: foreignHeaders(received._trailers),
    messages: readMessages(entry, startedAt),
    error: errorIn(entry, received),
    comment: textOf(entry.comment),
    client: { address: textOf(entry._clientAddress), port: countOf(entry._clientPort) },
    origin: originIn(entry, request),
  });
}
