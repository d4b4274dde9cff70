import { type Dispatcher, util } from 'undici';
import type { Header, ResponseHead } from '../../../src-shared/model/index.ts';
import type { Trailers } from '../../exchange/body.ts';

/** What a dispatcher tells its caller. `head` and `data` answer false to hear no more until `resume`. */
export interface Listener {
  head(head: ResponseHead): boolean;
  data(bytes: Buffer): boolean;
  end(trailers: Trailers): void;
  error(error: Error): void;
}

interface Controls {
  abort(reason?: Error): void;
  resume(): void;
}

const flat = (headers: readonly Header[] = []): Buffer[] => headers.flat().map((text) => Buffer.from(text, 'latin1'));

function modern(handler: Dispatcher.DispatchHandler, controls: Controls): Listener {
  const controller = {
    aborted: false,
    paused: false,
    reason: null as Error | null,
    rawHeaders: flat(),
    abort(reason: Error): void {
      Object.assign(controller, { aborted: true, reason });
      controls.abort(reason);
    },
    pause(): void {
      controller.paused = true;
    },
    resume(): void {
      controller.paused = false;
      controls.resume();
    },
  };
  handler.onRequestStart?.(controller, {});
  return {
    head({ status, headers, reason }) {
      controller.rawHeaders = flat(headers);
      handler.onResponseStart?.(controller, status, util.parseHeaders(controller.rawHeaders), reason);
      return !controller.paused;
    },
    data(bytes) {
      handler.onResponseData?.(controller, bytes);
      return !controller.paused;
    },
    end: (trailers) => handler.onResponseEnd?.(controller, util.parseHeaders(flat(trailers))),
    error: (error) => handler.onResponseError?.(controller, error),
  };
}

/** Starts a handler of either of undici's two kinds: interceptors use the newer, `request` and `fetch` the older. */
export function listenerOf(handler: Dispatcher.DispatchHandler, controls: Controls): Listener {
  if (handler.onRequestStart) return modern(handler, controls);
  handler.onConnect?.(controls.abort);
  return {
    head({ status, headers, reason }) {
      handler.onResponseStarted?.();
      return handler.onHeaders?.(status, flat(headers), controls.resume, reason) !== false;
    },
    data: (bytes) => handler.onData?.(bytes) !== false,
    end: (trailers) => handler.onComplete?.(trailers?.flat() ?? []),
    error: (error) => handler.onError?.(error),
  };
}
