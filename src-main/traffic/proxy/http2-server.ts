import { constants, createServer, type ServerHttp2Session, type ServerHttp2Stream } from 'node:http2';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { headerValue, type RequestHead } from '../../../src-shared/model/index.ts';
import { clientGaveUp, ExchangeError } from '../../exchange/exchange-error.ts';
import { splitRawHeaders } from '../../exchange/http2/headers.ts';
import { SESSION_OPTIONS, widenWindow } from '../../exchange/http2/session-options.ts';
import { errorName, readStream, resetStream } from '../../exchange/http2/stream-body.ts';
import { WAITS } from '../../exchange/limits.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import { LiveExchange } from '../../exchange/live-exchange.ts';
import { lossOf } from '../../exchange/socket-body.ts';
import { errorPage } from './error-page.ts';
import { replyOnStream, responseBlock } from './http2-reply.ts';
import type { Ingress } from './ingress.ts';
import type { Relay } from './relay.ts';

const SMALL_UPLOAD = { bytes: 16 * 1024, waitMs: 100 };

/** It never listens: Node 18 has no other way to run a server session over a socket. */
const sessions = createServer(SESSION_OPTIONS);

function openSession({ socket }: LiveConnection): ServerHttp2Session | undefined {
  let session: ServerHttp2Session | undefined;
  const take = (opened: ServerHttp2Session): void => {
    session = opened;
  };
  sessions.on('session', take).emit('connection', socket);
  sessions.off('session', take);
  return session;
}

function requestHeadOf(raw: readonly string[], ingress: Ingress): RequestHead {
  const { pseudo, headers } = splitRawHeaders(raw);
  const scheme = headerValue(pseudo, ':scheme');
  return {
    method: headerValue(pseudo, ':method') ?? '',
    scheme: scheme === 'https' || scheme === 'http' ? scheme : ingress.scheme,
    authority: headerValue(pseudo, ':authority') ?? headerValue(headers, 'host') ?? ingress.authority,
    target: headerValue(pseudo, ':path') ?? '',
    version: 'HTTP/2',
    headers,
    pseudo,
  };
}

/** curl 7.88 hangs if a reply comes between its request's head and body, which over a real network none can. */
function restOfSmallUpload(stream: ServerHttp2Stream, { headers }: RequestHead): Promise<void> | undefined {
  const small = Number(headerValue(headers, 'content-length')) <= SMALL_UPLOAD.bytes;
  if (!small || headerValue(headers, 'expect') !== undefined) return undefined;
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, SMALL_UPLOAD.waitMs);
    stream.once('end', () => resolve(clearTimeout(timer)));
  });
}

async function serveStream(
  relay: Relay,
  client: LiveConnection,
  ingress: Ingress,
  stream: ServerHttp2Stream,
  sent: RequestHead,
  ended: boolean,
): Promise<void> {
  const live = new LiveExchange(relay.recorder, { request: sent, source: 'proxy', client });
  const body = ended ? undefined : readStream(stream, sent.headers, () => stream.resume());
  const gone = (): boolean => stream.closed || stream.destroyed;
  live.onInterim((head) => gone() || stream.headersSent || stream.additionalHeaders(responseBlock(head, live)));
  stream.on('error', () => {});
  const onGone = (): void => {
    stopWatching();
    if (live.exchange.state !== 'pending' && (!body || body.whole)) return;
    const { rstCode } = stream;
    const error = client.open
      ? clientGaveUp(
          rstCode === constants.NGHTTP2_CANCEL ? 'cancelled the request' : `reset the stream (${errorName(rstCode)})`,
          'reset',
          rstCode,
        )
      : lossOf(client, ' before the reply was complete');
    live.abort(error);
    body?.abort(error);
  };
  let stopWatching = (): void => {};
  // The stream closes later than its connection, by when the origin's is gone too and would take the blame.
  stopWatching = client.onClose(onGone);
  stream.on('close', onGone);

  try {
    const { head, destination, change } = ingress.route({ head: sent, absolute: true });
    if (change) live.change(change);
    const response = await relay.pipeline({ head, body, destination, origins: ingress.origins, live });
    if (response.body) live.onAbort((error) => response.body?.cancel(error));
    if (body && !body.whole) await restOfSmallUpload(stream, sent);
    // The rest of a small response has usually arrived with its head, and can then go out with it.
    if (response.body && !response.body.whole) await nextTurn();
    if (!gone()) replyOnStream(stream, live, response);
  } catch (thrown) {
    const error = ExchangeError.from(thrown);
    live.abort(error);
    if (gone() || error.details.abort || stream.headersSent) resetStream(stream, error);
    else replyOnStream(stream, live, errorPage(error));
  }
  if (body && !body.piped) body.discard();
}

/** Serves the streams of one HTTP/2 client connection. `taken` is what has already been read from it. */
export function serveHttp2(relay: Relay, client: LiveConnection, ingress: Ingress, taken: Buffer): void {
  const { socket, record } = client;
  record.protocol = 'HTTP/2';
  if (client.peerEnded) {
    client.destroy('client');
    return;
  }
  socket.unshift(taken);
  const session = openSession(client);
  if (!session) {
    client.destroy('tapline');
    return;
  }
  let streams = 0;
  widenWindow(session);
  session.on('stream', (stream: ServerHttp2Stream, _: unknown, flags: number, raw: string[] = []) => {
    streams++;
    stream.on('close', () => streams--);
    const ended = (flags & constants.NGHTTP2_FLAG_END_STREAM) !== 0;
    void serveStream(relay, client, ingress, stream, requestHeadOf(raw, ingress), ended);
  });
  session.setTimeout(WAITS.idle);
  // The server's own listener would end a quiet session that still has streams open.
  session.removeAllListeners('timeout').on('timeout', () => {
    if (streams > 0) return;
    record.closedBy ??= 'tapline';
    session.close();
  });
  session.on('close', () => client.destroy('client'));
  socket.on('end', () => client.destroy('client'));
}
