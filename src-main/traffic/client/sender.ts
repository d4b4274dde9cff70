import { setMaxListeners } from 'node:events';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import type { LiveExchange } from '../../exchange/live-exchange.ts';
import type { Authenticator } from '../../net/auth/authenticator.ts';
import type { Dialer } from '../../net/origins/dialer.ts';
import type { CookieJar } from './cookies/jar.ts';
import { IdleSockets } from './idle-sockets.ts';
import { Challenges } from './layers/challenges.ts';
import { carryCookies } from './layers/cookies.ts';
import { answerProxy } from './layers/proxy-challenges.ts';
import { followRedirects } from './layers/redirects.ts';
import { retry } from './layers/retries.ts';
import type { Outgoing, Reply } from './outgoing.ts';
import { Pools } from './pools.ts';
import { cancelled, totalTimeout } from './timeouts.ts';
import { type SendContext, type Transmission, transmit } from './transmit.ts';

export interface SenderParts extends Omit<SendContext, 'origins'> {
  dialer: Dialer;
  /** Answers challenges for requests that bring no credentials of their own. */
  authenticator?: Authenticator;
  jar?(): CookieJar | Promise<CookieJar>;
}

export interface SendOptions extends Pick<Transmission, 'onBegin' | 'onProgress' | 'onWebSocket'> {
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
  readonly #idle = new IdleSockets();
  #closed = false;

  constructor(private readonly parts: SenderParts) {
    this.pools = new Pools(parts.dialer);
    this.#challenges = new Challenges(parts.authenticator);
  }

  /** Resolves with the last response, once its head has come. Each exchange on the way is the child of the one before. */
  async send(outgoing: Outgoing, sendOptions: SendOptions = {}): Promise<Reply> {
    const { settings } = outgoing;
    const fresh = settings.connection === 'fresh' ? new Pools(this.parts.dialer) : undefined;
    const { signal, stop } = this.#begin(sendOptions.signal, settings.totalTimeout);
    const endings = [stop, () => fresh?.close()];
    const end = (): void => {
      for (const ending of endings) ending();
    };
    let last: LiveExchange | undefined;
    try {
      const { origins, trust } = (fresh ?? sendOptions.pools ?? this.pools).for(settings);
      const exchange = async (attempt: Outgoing, prepare: (live: LiveExchange) => void): Promise<Reply> => {
        const { destination } = attempt;
        // Reading the roots is no part of the exchange. If it fails, it does so again when the origin is dialled.
        if (destination.scheme === 'https') await trust.contexts.for(destination).catch(() => {});
        const reply = await transmit({ ...this.parts, origins }, attempt, {
          ...sendOptions,
          signal,
          parentId: last?.exchange.id ?? outgoing.parentId,
          onBegin(live) {
            last = live;
            prepare(live);
            sendOptions.onBegin?.(live);
          },
        });
        // "Once" covers the whole request, even if a challenge or a redirect needs another connection.
        const release = trust.keepAccepting(destination, reply.live.origin?.record.tls);
        if (release) endings.push(release);
        this.#idle.add(reply.live.origin);
        sendOptions.onReply?.(reply);
        return reply;
      };
      // From the inside out.
      let send = answerProxy(signal, exchange);
      if (settings.cookies && this.parts.jar) send = carryCookies(await this.parts.jar(), send);
      send = this.#challenges.layer(outgoing.auth, outgoing, signal, send);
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
  #begin(signal: AbortSignal | undefined, limit: number): { signal: AbortSignal; stop(): void } {
    const controller = new AbortController();
    const cancel = (): void => controller.abort(cancelled(signal?.reason));
    const timer = limit ? setTimeout(() => controller.abort(totalTimeout(limit)), limit) : undefined;
    if (this.#closed || signal?.aborted) cancel();
    // One signal may well govern hundreds of requests.
    if (signal) setMaxListeners(0, signal);
    signal?.addEventListener('abort', cancel);
    if (this.#inFlight.size === 0) this.#idle.holdProcess(true);
    this.#inFlight.add(controller);
    return {
      signal: controller.signal,
      stop: () => {
        clearTimeout(timer);
        signal?.removeEventListener('abort', cancel);
        this.#inFlight.delete(controller);
        if (this.#inFlight.size === 0) this.#idle.holdProcess(false);
      },
    };
  }
}
