import { setTimeout as sleep } from 'node:timers/promises';
import { Body, type Trailers } from '../pipeline/body.ts';
import { bodyFrom, piecesOf } from '../pipeline/body-streams.ts';
import { now } from '../pipeline/clock.ts';

/** Transfers take turns of about this long, so that they share the link evenly. */
const TURN_MS = 15;
/** A shorter gap in a transfer is our own lateness, and is made up for. A longer one is a pause, and earns no burst. */
const MAX_CATCH_UP_MS = 100;
const MAX_IN_FLIGHT_BYTES = 4 * 1024 * 1024;

/** One direction of a slow link. Everything sent through it shares its speed. */
export class Link {
  readonly #bytesPerMs: number;
  /** When it will have carried all that it has been given. */
  #freeAt = 0;

  constructor(kbps: number) {
    this.#bytesPerMs = kbps / 8;
  }

  carry(body: Body): Body {
    return bodyFrom(this.#pace(piecesOf(body)), body);
  }

  async *#pace(pieces: AsyncGenerator<Buffer, Trailers>): AsyncGenerator<Buffer, Trailers> {
    const size = Math.ceil(this.#bytesPerMs * TURN_MS);
    let due = Number.NEGATIVE_INFINITY;
    for (;;) {
      const { done, value } = await pieces.next();
      if (done) return value;
      for (let at = 0; at < value.length; at += size) {
        const slice = value.subarray(at, at + size);
        const ready = now() - due < MAX_CATCH_UP_MS ? due : now();
        due = Math.max(this.#freeAt, ready) + slice.length / this.#bytesPerMs;
        this.#freeAt = due;
        if (due - now() >= 1) await sleep(due - now());
        yield slice;
      }
    }
  }
}

/** A body whose every piece arrives this much later. Pieces overlap on the way, so its speed stays the same. */
export function lagged(body: Body, ms: number): Body {
  let inFlight = 0;
  let room = true;
  const flow = (): void => void (room && inFlight < MAX_IN_FLIGHT_BYTES && body.resume());
  const late = new Body({
    resume() {
      room = true;
      flow();
    },
    cancel: (error) => body.cancel(error),
  });
  // Timers of one length fire in the order that they were set.
  body.pipe({
    write(bytes) {
      inFlight += bytes.length;
      setTimeout(() => {
        inFlight -= bytes.length;
        room = late.write(bytes);
        flow();
      }, ms);
      return room && inFlight < MAX_IN_FLIGHT_BYTES;
    },
    end: (trailers) => void setTimeout(() => late.end(trailers), ms),
    abort: (error) => void setTimeout(() => late.abort(error), ms),
  });
  return late;
}
