import { now } from '../../../base/clock.ts';
import type { Body, Trailers } from '../../../exchange/body.ts';
import { bodyFrom } from '../../../exchange/body-streams.ts';
import type { LiveExchange } from '../../../exchange/live-exchange.ts';
import { onClientGone, sleepUntil } from '../waiting.ts';

export interface TimedPiece {
  /** Milliseconds after the body began. */
  atMs: number;
  /** Called when the piece is due. */
  bytes(): Uint8Array;
}

/** A body whose pieces leave at set times. With `keepOpen` it then waits for the client to leave. */
export function timedBody(
  pieces: readonly TimedPiece[],
  live: LiveExchange,
  { keepOpen, trailers }: { keepOpen?: boolean; trailers?: Trailers },
): Body {
  const stop = new AbortController();
  async function* play(): AsyncGenerator<Uint8Array, Trailers> {
    const began = now();
    for (const { atMs, bytes } of pieces) {
      await sleepUntil(began + atMs, stop.signal);
      yield bytes();
    }
    if (keepOpen) await new Promise((_resolve, reject) => onClientGone(live, reject));
    return trailers;
  }
  const body = bodyFrom(play());
  body.observe({ write() {}, abort: () => stop.abort() });
  live.onAbort((error) => body.abort(error));
  return body;
}
