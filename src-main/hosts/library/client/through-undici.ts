import { setMaxListeners } from 'node:events';
import { Readable } from 'node:stream';
import type { Dispatcher } from 'undici';
import type { Exchange } from '../../../../src-shared/model/index.ts';
import type { RequestUrl } from '../../../../src-shared/request-url.ts';
import { wireHeaders } from '../../../traffic/client/compose.ts';
import { headersFrom } from '../../../traffic/client/header-input.ts';
import type { Outgoing } from '../../../traffic/client/outgoing.ts';
import type { SendOptions } from '../../../traffic/client/sender.ts';
import { cancelled } from '../../../traffic/client/timeouts.ts';
import { contentCodings } from '../../../wire/content/codings.ts';
import { decodeStream } from '../../../wire/content/decode-stream.ts';
import { publicError } from './errors.ts';
import type { ClientRequest } from './options.ts';
import { ClientResponse } from './response.ts';

/** What undici has no option for. It reaches the dispatcher as the request's `opaque`. */
export class RequestExtras {
  readonly exchanges: Exchange[] = [];
  readonly sendOptions: SendOptions;

  constructor(
    readonly outgoing: Pick<Outgoing, 'settings' | 'auth' | 'upload'>,
    onProgress: SendOptions['onProgress'],
  ) {
    this.sendOptions = { onProgress, onBegin: ({ exchange }) => this.exchanges.push(exchange) };
  }
}

export async function requestThrough(
  dispatcher: Dispatcher,
  request: ClientRequest,
  { scheme, authority, target }: RequestUrl,
  extras: RequestExtras,
): Promise<ClientResponse> {
  const { method, signal } = request;
  const failure = (thrown: unknown): unknown =>
    publicError(signal?.aborted ? cancelled(signal.reason) : thrown, request);
  // One signal may well govern hundreds of requests.
  if (signal) setMaxListeners(0, signal);
  const {
    statusCode,
    statusText,
    headers: raw,
    body,
  } = await dispatcher
    .request({
      origin: `${scheme}://${authority}`,
      path: target,
      method,
      headers: wireHeaders(request.headers).map(([name, value]): [string, string] => [name, value]),
      responseHeaders: 'raw',
      opaque: extras,
      signal,
    })
    .catch((thrown: unknown) => Promise.reject(failure(thrown)));
  const headers = headersFrom(raw);

  async function* content(): AsyncGenerator<Uint8Array> {
    try {
      yield* decodeStream(body, extras.outgoing.settings.decompress ? contentCodings(headers) : []);
    } catch (thrown) {
      throw failure(thrown);
    }
  }
  const stream = Readable.from(content(), { objectMode: false });
  const destroy = stream._destroy.bind(stream);
  // A generator cannot be stopped before it starts, or while it waits.
  stream._destroy = (error, done) => {
    body.on('error', () => {}).destroy();
    destroy(error, done);
  };
  return new ClientResponse({ status: statusCode, statusText, headers, body: stream, exchanges: extras.exchanges });
}
