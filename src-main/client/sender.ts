import { setMaxListeners } from 'node:events';
import type { Auth } from '../../src-shared/request-description.ts';
import type { Authenticator } from '../auth/authenticator.ts';
import { ExchangeError } from '../pipeline/exchange-error.ts';
import type { LiveExchange } from '../pipeline/live-exchange.ts';
import type { Dialer } from '../upstream/dialer.ts';
import { Challenges } from './layers/challenges.ts';
import { followRedirects } from './layers/redirects.ts';
import { retry } from './layers/retries.ts';
import type { Outgoing, Reply, Send } from './outgoing.ts';
import { Pools } from './pools.ts';
import type { Settings } from './settings.ts';
import { cancelled, totalTimeout } from './timeouts.ts';
import { type Transmission, transmit, type Way } from './transmit.ts';

export interface SenderParts extends Omit<Way, 'origins'> {
  dialer: Dialer;
  /** Answers challenges for requests that bring no credentials of their own. */
  authenticator?: Authenticator;
}

export interface Errand extends Pick<Transmission, 'source' | 'parentId' | 'onBegin' | 'onProgress'> {
  settings: Settings;
  auth: Auth;
  signal?: AbortSignal;
  /** Connections to use in place of the sender's own. */
  pools?: Pools;
  /** Hears every response's head, also those of redirects and challenges. */
  onReply?(reply: Reply): void;
}

/** The client behind the composer, `tapline send` and the library. */
export class Sender {
  readonly pools: Pools;
  readonly #challenges: Challenges;
  readonly #inFlight = new Set<AbortController>();
  #closed = false;

  constructor(private readonly parts: SenderParts) {
    this.pools = new Pools(parts.dialer);
    this.#challenges = new Challenges(parts.authenticator);
  }

  /** Resolves with the last response, once its head has come. Each exchange on the way is the child of the one before. */
  async send(outgoing: Outgoing, errand: Errand): Promise<Reply> {
    const { settings } = errand;
    const fresh = settings.connection === 'fresh' ? new Pools(this.parts.dialer) : undefined;
    const { signal, stop } = this.#begin(errand);
    const end = (): void => {
      stop();
      fresh?.close();
    };
    let last: LiveExchange | undefined;
    try {
      const way = { ...this.parts, origins: (fresh ?? errand.pools ?? this.pools).for(settings) };
      const onBegin = (live: LiveExchange): void => {
        last = live;
        errand.onBegin?.(live);
      };
      let send: Send = async (attempt) => {
        const parentId = last?.exchange.id ?? errand.parentId;
        const { firstByteTimeout } = settings;
        const reply = await transmit(way, attempt, { ...errand, signal, parentId, firstByteTimeout, onBegin });
        errand.onReply?.(reply);
        return reply;
      };
      // From the inside out.
      send = this.#challenges.layer(errand.auth, outgoing, signal, send);
      send = retry(settings.retries, signal, send);
      if (settings.followRedirects) send = followRedirects(settings.maxRedirects, send);
      const reply = await send(outgoing);
      void reply.ended.then(end);
      return reply;
    } catch (error) {
      last?.abort(ExchangeError.from(error));
      end();
      throw error;
    } finally {
      outgoing.upload?.release?.();
    }
  }

  /** Cancels what is in flight, and closes every connection. */
  close(): void {
    this.#closed = true;
    for (const controller of this.#inFlight) controller.abort(cancelled());
    this.pools.close();
  }

  /** One signal for the caller's, the total timeout and `close`. */
  #begin({ signal, settings: { totalTimeout: limit } }: Errand): { signal: AbortSignal; stop(): void } {
    const controller = new AbortController();
    const cancel = (): void => controller.abort(cancelled(signal?.reason));
    const timer = limit ? setTimeout(() => controller.abort(totalTimeout(limit)), limit) : undefined;
    if (this.#closed || signal?.aborted) cancel();
    // One signal may well govern hundreds of requests.
    if (signal) setMaxListeners(0, signal);
    signal?.addEventListener('abort', cancel);
    this.#inFlight.add(controller);
    return {
      signal: controller.signal,
      stop: () => {
        clearTimeout(timer);
        signal?.removeEventListener('abort', cancel);
        this.#inFlight.delete(controller);
      },
    };
  }
}
