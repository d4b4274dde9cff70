import { headerValue, mediaType } from '../../../src-shared/model/index.ts';
import { now, wallTime } from '../../base/clock.ts';
import type { Core } from '../../base/core/core.ts';
import { contentCodings, decodeStream } from '../../wire/content/index.ts';
import { EventStreamReader } from '../../wire/event-stream/reader.ts';
import { Body } from '../body.ts';
import { piecesOf } from '../body-streams.ts';
import type { LiveExchange } from '../live-exchange.ts';
import type { Response, Stage } from '../request.ts';
import { pacedBody } from './paced-body.ts';
import { recordChunks } from './record-chunks.ts';
import { recordPace } from './record-pace.ts';
import { isWebSocket, type WebSockets } from './websockets.ts';

/** What may wait to be decompressed, and what one stream may decompress to, before its events go unlisted. */
const MAX_BACKLOG_BYTES = 8 * 1024 * 1024;
const MAX_DECODED_BYTES = 1024 ** 3;

function recordEvents(live: LiveExchange, { head }: Response, body: Body, maxBytes: number): void {
  const reader = new EventStreamReader(
    ({ data, size, event, eventId }) =>
      live.recording.message({ data, size, event, eventId, type: 'event', from: 'origin', at: wallTime(now()) }),
    maxBytes,
  );
  const codings = contentCodings(head.headers);
  if (codings.length === 0) {
    body.observe({ write: (bytes) => reader.push(bytes) });
    return;
  }

  const copy = new Body();
  const decode = async (): Promise<void> => {
    for await (const bytes of decodeStream(piecesOf(copy), codings, MAX_DECODED_BYTES)) reader.push(Buffer.from(bytes));
  };
  body.observe({
    write(bytes) {
      copy.write(bytes);
      if (copy.unread > MAX_BACKLOG_BYTES) copy.end();
    },
    end: () => copy.end(),
    abort: () => copy.end(),
  });
  // A stream that is cut or damaged has given every event that it can. The body's viewer says what is wrong.
  decode().catch(() => {});
}

/** Records what is more than a request and a response: WebSocket messages, server-sent events, and raw streams. */
export function recordMessages(core: Core, webSockets: WebSockets): Stage {
  return async (request, next) => {
    const response = await next(request);
    const { live } = request;
    const { body, upgrade } = response;
    if (!body) return response;
    const { maxBodyBytes } = core.settings.captures;
    if (!upgrade) {
      if (!body.whole && headerValue(response.head.headers, 'content-length') === undefined) recordPace(live, body);
      if (mediaType(response.head.headers) !== 'text/event-stream') return response;
      // An HTTP/2 connection takes turns by itself, and must see the body's own sink to mirror its window.
      const events = body.whole || response.head.version === 'HTTP/2' ? body : pacedBody(body);
      recordEvents(live, response, events, maxBodyBytes);
      return { ...response, body: events };
    }
    if (isWebSocket(request.head, response)) return webSockets.tap(live, { ...response, body }, maxBodyBytes);
    recordChunks(live, 'response', body, maxBodyBytes);
    return {
      ...response,
      upgrade(fromClient) {
        recordChunks(live, 'request', fromClient, maxBodyBytes);
        upgrade(fromClient);
      },
    };
  };
}
