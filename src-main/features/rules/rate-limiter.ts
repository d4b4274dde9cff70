import { setTimeout as sleep } from 'node:timers/promises';
import { now } from '../../base/clock.ts';
import { Body, type Trailers } from '../../exchange/body.ts';
import { bodyFrom, piecesOf } from '../../exchange/body-streams.ts';

/** Transfers take turns of about this long, so that they share the link evenly. */
const TURN_MS = 15;
/** How much of a timer's lateness, on a busy machine, is made up for. */
const MAX_LATENESS_MS = 1000;
/** Less time than this between two pieces is our own handling, and is made up for. More is a pause in the transfer. */
const MAX_HANDLING_MS = 100;
const MAX_IN_FLIGHT_BYTES = 4 * 1024 * 1024;

/** Limits one direction of throttled traffic to a speed, which all the bodies passed through it share. */
export class RateLimiter {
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
    let passedAt = Number.NEGATIVE_INFINITY;
    let behind = 0;
    for (;;) {
      const { done, value } = await pieces.next();
      if (done) return value;
      for (let at = 0; at < value.length; at += size) {
        const slice = value.subarray(at, at + size);
        const gap = now() - passedAt;
        behind = gap < MAX_HANDLING_MS ? Math.max(behind, Math.min(behind + gap, MAX_HANDLING_MS)) : 0;
        const due = Math.max(this.#freeAt, now() - behind) + slice.length / this.#bytesPerMs;
        this.#freeAt = due;
        if (due - now() >= 1) await sleep(due - now());
        passedAt = now();
        behind = Math.min(Math.max(0, passedAt - due), MAX_LATENESS_MS);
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
