import { ExchangeError } from '../../exchange/exchange-error.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import type { Destination } from '../../exchange/request.ts';
import type { Dialer, DialOptions } from './dialer.ts';

/** An origin connection being set up. A tunnel starts one before it knows whether TLS will follow. */
export class Dial {
  readonly connection: LiveConnection;
  /** Resolves when the steps asked for so far are over, and never rejects: see `error`. */
  settled: Promise<void> = Promise.resolve();
  /** The failure of a step, after which no further one runs. */
  error: ExchangeError | undefined;
  #steps = 0;

  constructor(
    private readonly dialer: Dialer,
    destination: Destination,
    options: DialOptions,
  ) {
    this.connection = dialer.begin(destination);
    this.#then(() => dialer.connect(this.connection, destination, options));
  }

  get pending(): boolean {
    return this.#steps > 0;
  }

  secure(destination: Destination, options: DialOptions): this {
    this.#then(() => this.dialer.secure(this.connection, destination, options));
    return this;
  }

  #then(step: () => Promise<void>): void {
    const run = async (): Promise<void> => {
      try {
        if (!this.error) await step();
      } catch (error) {
        // A loop can show as any failure, such as a certificate from Tapline's own CA.
        const { connection, dialer } = this;
        this.error =
          dialer.loops.failureOf(connection.record.route) ??
          dialer.loops.redirectedBack?.(connection) ??
          ExchangeError.from(error);
        this.connection.destroy('tapline');
      }
      this.#steps--;
    };
    this.settled = this.#steps++ ? this.settled.then(run) : run();
  }
}
