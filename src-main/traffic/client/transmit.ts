import { headerValue, type RequestHead, withoutHeaders } from '../../../src-shared/model/index.ts';
import { messageOf } from '../../../src-shared/user-error.ts';
import type { Body } from '../../exchange/body.ts';
import { superseded } from '../../exchange/drain.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import { LiveExchange } from '../../exchange/live-exchange.ts';
import { isWebSocket } from '../../exchange/messages/websockets.ts';
import type { Recorder } from '../../exchange/recorder.ts';
import type { Next, Origins, Response } from '../../exchange/request.ts';
import { bodyOf } from '../../exchange/upload/upload.ts';
import type { Outgoing, Reply } from './outgoing.ts';
import { limitFirstByte } from './timeouts.ts';

/** The pipeline that a request is sent through, the recorder that keeps its exchange, and the connections it may use. */
export interface SendContext {
  pipeline: Next;
  recorder: Recorder;
  origins: Origins;
}

/** How much of the current exchange's body has passed. It starts again after a redirect or a challenge. */
export interface Progress {
  direction: 'upload' | 'download';
  bytes: number;
  total?: number;
}

/** How one attempt is cancelled and observed. */
export interface Transmission {
  /** Its reason must be an `ExchangeError`. */
  signal: AbortSignal;
  parentId?: number;
  onBegin?(live: LiveExchange): void;
  onProgress?(progress: Progress): void;
  /** Takes over a WebSocket, and resolves once it has ended the exchange. Without it, one is closed as soon as it opens. */
  onWebSocket?(live: LiveExchange, response: Response & { body: Body }): Promise<void>;
}

/** Resolves when all of a body has been produced, or with the error that cut it. */
function watch(body: Body | undefined, report: (bytes: number) => void): Promise<ExchangeError | undefined> {
  return new Promise((resolve) => {
    let bytes = 0;
    if (!body) return resolve(undefined);
    body.observe({
      write(piece) {
        bytes += piece.length;
        report(bytes);
      },
      end: () => resolve(undefined),
      abort: resolve,
    });
  });
}

/** A head that was written before the protocol was known, as HTTP/2 carried it. */
function asHttp2(head: RequestHead): RequestHead {
  if (head.raw !== undefined || head.version === 'HTTP/2') return head;
  const own =
    headerValue(head.headers, 'host') === head.authority ? withoutHeaders(head.headers, 'host') : head.headers;
  return { ...head, version: 'HTTP/2', headers: own.map(([name, value]) => [name.toLowerCase(), value]) };
}

/** Sends a request through the pipeline as one exchange, which ends when both bodies have passed. */
export async function transmit(context: SendContext, outgoing: Outgoing, transmission: Transmission): Promise<Reply> {
  const { head, destination, upload, source = 'composer' } = outgoing;
  const { signal, parentId, onProgress } = transmission;
  signal.throwIfAborted();
  const body = upload && bodyOf(upload);
  const live = new LiveExchange(context.recorder, { request: head, source, parentId });
  const abort = (): void => live.abort(ExchangeError.from(signal.reason));
  signal.addEventListener('abort', abort);
  transmission.onBegin?.(live);
  // It is called from a socket's events, where a throw would end the program.
  const report = (progress: Progress): void => {
    try {
      onProgress?.(progress);
    } catch (cause) {
      live.abort(new ExchangeError('cancelled', 'client', `onProgress threw: ${messageOf(cause)}`, { cause }));
    }
  };
  const uploaded = watch(body, (bytes) => report({ direction: 'upload', bytes, total: upload?.length }));
  const stopWaiting = limitFirstByte(live, outgoing.settings.firstByteTimeout);

  let response: Response;
  try {
    response = await new Promise<Response>((resolve, reject) => {
      live.onAbort(reject);
      context.pipeline({ head, body, destination, origins: context.origins, live }).then(resolve, reject);
    });
  } catch (thrown) {
    const error = ExchangeError.from(thrown);
    signal.removeEventListener('abort', abort);
    live.abort(error);
    body?.cancel(error);
    throw error;
  } finally {
    stopWaiting();
  }

  if (response.head.version === 'HTTP/2') live.exchange.request = asHttp2(head);
  if (transmission.onWebSocket && response.upgrade && response.body && isWebSocket(head, response)) {
    if (body && !body.piped) body.discard();
    const closed = transmission.onWebSocket(live, { ...response, body: response.body });
    return { head: response.head, live, ended: closed.finally(() => signal.removeEventListener('abort', abort)) };
  }
  if (response.upgrade) {
    // Nothing here speaks the protocol that was switched to.
    live.finish();
    live.abort(new ExchangeError('cancelled', 'client', 'The client closed the connection.', { abort: 'close' }));
    response.body?.discard();
  }
  const download = response.upgrade ? undefined : response.body;
  // A rule that answered has not read the upload.
  if (body && !body.piped) body.discard();
  live.onAbort((error) => {
    body?.cancel(error);
    download?.abort(error);
  });
  const total = Number(headerValue(response.head.headers, 'content-length')) || undefined;
  const downloaded = watch(download, (bytes) => report({ direction: 'download', bytes, total }));
  const ended = downloaded.then(async (error) => {
    // An origin that has refused a request does not want the rest of it.
    if (!error && response.head.status >= 300 && body && (!body.whole || body.unread)) body.cancel(superseded());
    if (error) live.abort(error);
    else await uploaded;
    live.finish();
    signal.removeEventListener('abort', abort);
  });
  return { head: response.head, body: download, live, ended };
}
