import type { FrameWriter } from './frame-writer.ts';
import { FLAG, FRAME } from './frames.ts';

const MAX_UNANSWERED = 16;

/** The PING frames of one connection that await an answer, in either direction (RFC 9113 section 6.7). */
export class Pings {
  /** How many of the peer's we have yet to answer. */
  owed = 0;
  #sent: { payload: Buffer; done(): void }[] = [];

  constructor(private readonly writer: FrameWriter) {}

  answer(payload: Buffer): void {
    this.owed--;
    this.writer.frame(FRAME.PING, FLAG.ACK, 0, payload);
  }

  /** Calls `done` when the peer answers, or at once if it has left too many unanswered to be sent another. */
  send(payload: Buffer, done: () => void): void {
    if (this.#sent.length >= MAX_UNANSWERED) done();
    else {
      this.#sent.push({ payload, done });
      this.writer.frame(FRAME.PING, 0, 0, payload);
    }
  }

  /** Takes the peer's answer, and says whether it was asked for. */
  answered(payload: Buffer): boolean {
    const at = this.#sent.findIndex((ping) => ping.payload.equals(payload));
    if (at >= 0) this.#sent.splice(at, 1)[0]?.done();
    return at >= 0;
  }

  /** The connection has closed, so nothing waits for it any longer. */
  abandon(): void {
    for (const { done } of this.#sent.splice(0)) done();
  }
}
