import type { Phase } from '../../../src-shared/model/index.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import type { Transport } from '../../exchange/transport.ts';
import type { SocketOwner } from '../sockets/socket-owner.ts';

/**
 * One try at a route. A connection is over when its socket closes, so it is given sockets only once they lead to the
 * destination, and until then can try another route, or the same proxy with credentials.
 */
export class RouteAttempt implements SocketOwner {
  error: Error | undefined;
  readonly #sockets: Transport[] = [];
  readonly #abandoned = new AbortController();
  readonly #stopListening: () => void;

  /** `timed` is false for a second try, whose time belongs to a phase that is already under way. */
  constructor(
    private readonly connection: LiveConnection,
    private readonly timed = true,
  ) {
    this.#stopListening = connection.onClose(() => this.#destroy());
  }

  get socket(): Transport {
    const socket = this.#sockets.at(-1);
    if (!socket) throw new Error('The route has no socket yet.');
    return socket;
  }

  get open(): boolean {
    return !this.socket.destroyed && !this.socket.readableEnded;
  }

  adopt(socket: Transport): void {
    this.#sockets.push(socket);
    socket.on('error', (error) => {
      this.error ??= error;
    });
    if (this.#abandoned.signal.aborted) socket.destroy();
  }

  time<Result>(phase: Phase, step: () => Promise<Result>): Promise<Result> {
    const run = (): Promise<Result> =>
      new Promise((resolve, reject) => {
        this.onClose(() => reject(new ExchangeError('cancelled', 'tapline', 'The route was given up.')));
        if (!this.#abandoned.signal.aborted) step().then(resolve, reject);
      });
    return this.timed ? this.connection.time(phase, run) : run();
  }

  onClose(listener: () => void): () => void {
    const { signal } = this.#abandoned;
    if (signal.aborted) listener();
    else signal.addEventListener('abort', listener);
    return () => signal.removeEventListener('abort', listener);
  }

  commit(): void {
    this.#stopListening();
    for (const socket of this.#sockets) this.connection.adopt(socket);
  }

  abandon(): void {
    this.#stopListening();
    this.#destroy();
  }

  #destroy(): void {
    this.#abandoned.abort();
    for (const socket of [...this.#sockets].reverse()) socket.destroy();
  }
}
