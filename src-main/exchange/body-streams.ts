import { joinBytes } from '../base/join-bytes.ts';
import { Body, type Trailers } from './body.ts';
import { ExchangeError } from './exchange-error.ts';

const unwanted = (): ExchangeError =>
  new ExchangeError('cancelled', 'tapline', 'The rest of the body was not wanted.', { abort: 'close' });

/**
 * Reads a body piece by piece, and returns its trailers. It throws the failure of a body that was cut, and leaving
 * early cancels the body.
 */
export async function* piecesOf(body: Body): AsyncGenerator<Buffer, Trailers> {
  const pieces: Buffer[] = [];
  let outcome: { trailers?: Trailers; error?: ExchangeError } | undefined;
  let wake = (): void => {};
  const settle = (result: typeof outcome): void => {
    outcome ??= result;
    wake();
  };
  body.pipe({
    write(bytes) {
      pieces.push(bytes);
      wake();
      return false;
    },
    end: (trailers) => settle({ trailers }),
    abort: (error) => settle({ error }),
  });
  try {
    for (;;) {
      const piece = pieces.shift();
      if (piece) {
        yield piece;
        body.resume();
      } else if (outcome?.error) throw outcome.error;
      else if (outcome) return outcome.trailers;
      else
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
    }
  } finally {
    if (!outcome) body.cancel(unwanted());
  }
}

/**
 * A body fed from an async iterable, such as a file stream or a generator that returns trailers. `from` is the body
 * that the generator reads, which is then cancelled with this one even while the generator waits.
 */
export function bodyFrom(
  pieces: AsyncIterable<Uint8Array, Trailers> | AsyncIterable<Uint8Array, void>,
  from?: Body,
): Body {
  let wake = (): void => {};
  let cancelled = false;
  const body = new Body({
    resume: () => wake(),
    cancel(error) {
      cancelled = true;
      from?.cancel(error);
      wake();
    },
  });
  const feed = async (): Promise<void> => {
    const iterator = pieces[Symbol.asyncIterator]();
    while (!cancelled) {
      const { done, value } = await iterator.next();
      if (done) return body.end(value || undefined);
      if (!body.write(Buffer.from(value.buffer, value.byteOffset, value.length))) {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
    }
    await iterator.return?.();
  };
  feed().catch((thrown: unknown) => {
    const error = ExchangeError.from(thrown);
    from?.cancel(error);
    body.abort(error);
  });
  return body;
}

export type Buffered = { bytes: Buffer; trailers: Trailers } | undefined;

/**
 * Waits for all of a body and gives it, or gives nothing once it passes `limit` bytes. Either way the body is left
 * unread, to be sent on as it is. Rejects if it is cut.
 */
export function peek(body: Body, limit: number): Promise<Buffered> {
  return new Promise((resolve, reject) => {
    const pieces: Buffer[] = [];
    let size = 0;
    const stop = (result: Buffered | Promise<Buffered>): void => {
      body.rewind();
      resolve(result);
    };
    body.keep(Number.POSITIVE_INFINITY);
    body.pipe({
      write(bytes) {
        pieces.push(bytes);
        size += bytes.length;
        if (size > limit) stop(undefined);
        return true;
      },
      end: (trailers) => stop(Promise.resolve(joinBytes(pieces)).then((bytes) => ({ bytes, trailers }))),
      abort(error) {
        body.rewind();
        reject(error);
      },
    });
  });
}
