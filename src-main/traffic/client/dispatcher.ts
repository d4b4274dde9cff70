import { stringify } from 'node:querystring';
import { Dispatcher } from 'undici';
import { headerValue } from '../../../src-shared/model/index.ts';
import { parseRequestUrl } from '../../../src-shared/request-url.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import { Body } from '../../exchange/body.ts';
import { unrecorded } from '../../exchange/unrecorded.ts';
import { compose, requestTo } from './compose.ts';
import { type Listener, listenerOf } from './dispatch-handler.ts';
import { headersFrom } from './header-input.ts';
import type { Outgoing, Reply } from './outgoing.ts';
import { settingsOf } from './settings.ts';
import { cancelled } from './timeouts.ts';
import { type SendContext, transmit } from './transmit.ts';
import { uploadOf } from './upload/values.ts';

/** Sends what undici asks for, which has not been through `compose`. The reason of `signal` is an `ExchangeError`. */
export type Deliver = (
  request: Outgoing,
  signal: AbortSignal,
  options: Dispatcher.DispatchOptions,
) => Promise<Pick<Reply, 'head' | 'body'>>;

function requestOf({
  origin,
  path,
  method,
  headers: given,
  query,
  body,
  upgrade,
}: Dispatcher.DispatchOptions): Outgoing {
  if (upgrade || method === 'CONNECT')
    throw new UserError('This dispatcher does not switch protocols or open tunnels.');
  const url = parseRequestUrl(`${new URL(origin ?? '').origin}${path}${query ? `?${stringify(query)}` : ''}`);
  const headers = headersFrom(given);
  return requestTo(method, url, headers, { upload: uploadOf(body, headerValue(headers, 'content-type')) });
}

/** An undici `Dispatcher` that uses none of undici's sockets. Importing this file loads undici, so do that lazily. */
export class PipelineDispatcher extends Dispatcher {
  /** Each request under way, with a promise of its end. */
  readonly #inFlight = new Map<AbortController, Promise<void>>();
  #closed = false;

  constructor(private readonly deliver: Deliver) {
    super();
    // `compose` hands out a Proxy, through which private fields cannot be reached.
    this.close = this.close.bind(this);
    this.destroy = this.destroy.bind(this);
  }

  override dispatch(options: Dispatcher.DispatchOptions, handler: Dispatcher.DispatchHandler): boolean {
    const controller = new AbortController();
    let reason: Error | undefined;
    let resume = (): void => {};
    const listener = listenerOf(handler, {
      abort(given) {
        reason ??= given;
        controller.abort(cancelled(given));
      },
      resume: () => resume(),
    });
    if (this.#closed) controller.abort(cancelled());
    const setResume = (next: () => void): void => {
      resume = next;
    };
    const done = this.#run(options, controller, listener, setResume)
      .catch((error: Error) => listener.error(reason ?? error))
      .finally(() => this.#inFlight.delete(controller));
    this.#inFlight.set(controller, done);
    return true;
  }

  /** Takes no more requests, and waits for those in flight. */
  override async close(done?: () => void): Promise<void> {
    this.#closed = true;
    await Promise.all(this.#inFlight.values());
    done?.();
  }

  /** Takes no more requests, and cancels those in flight. */
  override destroy(error?: Error | null | (() => void), done?: () => void): Promise<void> {
    for (const controller of this.#inFlight.keys()) controller.abort(cancelled(error));
    return this.close(typeof error === 'function' ? error : done);
  }

  async #run(
    options: Dispatcher.DispatchOptions,
    controller: AbortController,
    listener: Listener,
    onResume: (resume: () => void) => void,
  ): Promise<void> {
    const { signal } = controller;
    signal.throwIfAborted();
    const { head, body = Body.of(new Uint8Array()) } = await this.deliver(requestOf(options), signal, options);
    await new Promise<void>((resolve, reject) => {
      /** A handler that throws has abandoned its request. */
      const guarded = (step: () => boolean): boolean => {
        try {
          return step();
        } catch (error) {
          reject(error);
          controller.abort(cancelled(error));
          return false;
        }
      };
      const cancel = (): void => {
        reject(signal.reason);
        body.cancel(signal.reason);
      };
      const flow = (): void => {
        if (body.piped) body.resume();
        else {
          body.pipe({
            write: (bytes) => guarded(() => listener.data(bytes)),
            end: (trailers) =>
              guarded(() => {
                listener.end(trailers);
                resolve();
                return true;
              }),
            abort: reject,
          });
        }
      };
      if (signal.aborted) return cancel();
      signal.addEventListener('abort', cancel);
      // undici may resume from inside a call to the listener, and a body cannot be resumed while it delivers.
      onResume(() => queueMicrotask(flow));
      if (guarded(() => listener.head(head))) flow();
    });
  }
}

/** A dispatcher that makes each request one exchange of `pipeline`, adding only `Host` and the body's framing. */
export function dispatcherOver({
  recorder = unrecorded(),
  ...context
}: Omit<SendContext, 'recorder'> & Partial<SendContext>): Dispatcher {
  const settings = settingsOf({ userAgent: '', decompress: false, omitHeaders: ['Accept'], firstByteTimeout: 0 });
  return new PipelineDispatcher(async (request, signal) => {
    const outgoing = compose({ ...request, settings });
    const reply = transmit({ ...context, recorder }, outgoing, { signal });
    outgoing.upload?.release?.();
    return reply;
  });
}
