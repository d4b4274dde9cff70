import { type Exchange, headerValue, hostOf, withHeader, withoutHeaders } from '../../../../src-shared/model/index.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { serve } from '../../../base/workers/serve.ts';
import { type CaptureReader, withReader } from '../../../capture/store/capture-reader.ts';
import { isBodiless } from '../../../wire/http1/framing.ts';
import { isComplete, OF_ONE_DELIVERY } from '../recorded-reply.ts';
import { conversationOf } from './conversation.ts';
import { bodyKey, callKey, WEBSOCKET } from './keys.ts';
import { isEventStream, paceOf } from './pace.ts';
import { readTurns } from './turns.ts';

const WEBSOCKET_LIMITS = { messages: 1_000_000, megabytes: 256 };

/** One recorded exchange that can be played. `call` and `body` are the keys of its request. */
export interface IndexEntry {
  id: number;
  call: string;
  body: string;
  host: string;
  status: number;
  /** The request's `Range`, where the response is a 206. */
  range?: string;
}

type Place = { capture: string; id: number };

/** An event stream that the origin had not ended when the client left or the recording stopped. */
const wasLeftOpen = (exchange: Exchange): boolean =>
  isEventStream(exchange) &&
  exchange.state !== 'done' &&
  !exchange.bodies.response?.missing &&
  (exchange.state !== 'failed' || exchange.failure?.side === 'client' || exchange.failure?.code === 'cancelled');

function isPlayable(exchange: Exchange): boolean {
  const { kind, response, bodies } = exchange;
  if (kind === 'websocket') return response?.status === 101 || response?.status === 200;
  if (kind !== 'http' || !response || response.status < 200) return false;
  return isComplete(exchange, bodies.response) || wasLeftOpen(exchange);
}

function answered(reader: CaptureReader, id: number) {
  const exchange = reader.exchange(id);
  if (!exchange?.response) throw new UserError(`Exchange ${id} is no longer in the file.`);
  return { exchange, response: exchange.response, waitMs: exchange.timings.wait?.[1] ?? 0 };
}

const functions = {
  index: ({ capture, ignoreParams }: { capture: string; ignoreParams: string[] }): IndexEntry[] =>
    withReader(capture, (reader) => {
      const entries: IndexEntry[] = [];
      for (const exchange of reader.exchanges()) {
        const { id, kind, request, response, url, bodies } = exchange;
        if (!response || !isPlayable(exchange)) continue;
        const body = bodyKey(bodies.request && reader.bodyText(exchange, 'request'));
        const call = callKey(kind === 'websocket' ? WEBSOCKET : request.method, url, ignoreParams);
        const range = response.status === 206 ? headerValue(request.headers, 'range') : undefined;
        entries.push({ id, call, body, host: hostOf(request), status: response.status, range });
      }
      return entries;
    }),

  response: ({ capture, id, timing }: Place & { timing: boolean }) =>
    withReader(capture, (reader) => {
      const { exchange, response, waitMs } = answered(reader, id);
      const { request, bodies, responseTrailers: trailers } = exchange;
      const stored = reader.wholeBody(id, 'response');
      const keepOpen = wasLeftOpen(exchange);
      const undone = bodies.response?.decoded ? ['content-encoding'] : [];
      let headers = withoutHeaders(response.headers, ...OF_ONE_DELIVERY, ...undone);
      const stated = headerValue(response.headers, 'content-length');
      const streams = trailers || keepOpen || (timing && stated === undefined);
      const length = isBodiless(request.method, response.status) ? stated : !streams && String(stored.length);
      if (length) headers = withHeader(headers, 'Content-Length', length);
      const version = /^HTTP\/1/.test(response.version) ? 'HTTP/1.1' : 'HTTP/2';
      const head = { version, status: response.status, reason: response.reason, headers };
      const bytes: Uint8Array = stored;
      return { head, bytes, trailers, keepOpen, waitMs, pace: timing ? paceOf(reader, exchange, stored) : [] };
    }),

  webSocket: ({ capture, id }: Place) =>
    withReader(capture, (reader) => {
      const { exchange, response, waitMs } = answered(reader, id);
      const protocol = headerValue(response.headers, 'sec-websocket-protocol');
      return { protocol, waitMs, turns: readTurns(reader, exchange, WEBSOCKET_LIMITS) };
    }),

  conversation: ({ capture, id }: Place) => withReader(capture, (reader) => conversationOf(reader, id)),
};

export type RecordingWorker = typeof functions;
serve(functions);
