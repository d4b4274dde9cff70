import { now } from '../../base/clock.ts';
import type { LiveExchange } from '../../exchange/live-exchange.ts';

/** Measures send, wait and receive for one request to an origin. */
export class PhaseTimer {
  readonly #began = now();
  #sentAt: number | undefined;
  #answeredAt: number | undefined;

  constructor(private readonly live: LiveExchange) {
    live.phase = 'send';
  }

  /** The request's last byte has left. */
  sent(): void {
    if (this.#sentAt !== undefined) return;
    this.#sentAt = now();
    this.live.span('send', this.#began, this.#sentAt);
    if (this.#answeredAt === undefined) this.live.phase = 'wait';
  }

  /** The response began to arrive at this moment. If that was during the upload, the wait overlaps the send. */
  answered(at: number): void {
    this.#answeredAt = at;
    this.live.span('wait', Math.min(this.#sentAt ?? this.#began, at), at);
    this.live.phase = 'receive';
  }

  /** The response's last byte has arrived, or no more will. */
  stopped(): void {
    if (this.#answeredAt !== undefined) this.live.span('receive', this.#answeredAt, now());
    else if (this.#sentAt !== undefined) this.live.span('wait', this.#sentAt, now());
  }
}
