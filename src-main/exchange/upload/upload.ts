import { Body, type Trailers } from '../body.ts';
import { bodyFrom } from '../body-streams.ts';
import { ExchangeError } from '../exchange-error.ts';

export type Pieces = AsyncIterable<Uint8Array, Trailers> | AsyncIterable<Uint8Array, void>;

/** A request's body that can be read from its start any number of times, as a challenge or a redirect needs. */
export interface Upload {
  /** Absent where only reading it would tell. */
  length?: number;
  /** The `Content-Type` that it implies. */
  type?: string;
  open(): Uint8Array | Pieces;
  /** It will not be opened again. A reading that is under way goes on. */
  release?(): void;
}

/** Larger ones go piece by piece, so that progress can be seen. */
const PIECE = 64 * 1024;

export function bytesUpload(bytes: Uint8Array, type?: string): Upload {
  async function* pieces(): AsyncGenerator<Uint8Array, void> {
    for (let at = 0; at < bytes.length; at += PIECE) yield bytes.subarray(at, at + PIECE);
  }
  return { length: bytes.length, type, open: () => (bytes.length > PIECE ? pieces() : bytes) };
}

export async function* piecesIn(upload: Upload): AsyncGenerator<Uint8Array, void> {
  const content = upload.open();
  if (content instanceof Uint8Array) yield content;
  else yield* content;
}

/** An upload made of several, sent one after another. */
export function joinedUpload(uploads: readonly Upload[], type?: string): Upload {
  const known = uploads.every(({ length }) => length !== undefined);
  return {
    length: known ? uploads.reduce((sum, { length = 0 }) => sum + length, 0) : undefined,
    type,
    async *open(): AsyncGenerator<Uint8Array, void> {
      for (const upload of uploads) yield* piecesIn(upload);
    },
    release() {
      for (const upload of uploads) upload.release?.();
    },
  };
}

/**
 * Holds a stream to the `Content-Length` that was stated for it. One that ended early would leave the origin waiting,
 * and the surplus of a longer one would be read as another request.
 */
export function heldTo(length: number, upload: Upload): Upload {
  const fault = (what: string): ExchangeError =>
    new ExchangeError('bad-request', 'client', `The body is ${what} than its Content-Length of ${length}.`);
  return {
    length,
    type: upload.type,
    async *open(): AsyncGenerator<Uint8Array, void> {
      let size = 0;
      // The piece that completes it waits for the end, so that an origin never takes a body that is too long as whole.
      let last: Uint8Array | undefined;
      for await (const piece of piecesIn(upload)) {
        size += piece.length;
        if (size > length) throw fault('longer');
        if (size < length) yield piece;
        else last ??= piece;
      }
      if (size < length) throw fault('shorter');
      if (last) yield last;
    },
    release: () => upload.release?.(),
  };
}

/** Opens an upload as the body of one attempt to send it. */
export function bodyOf(upload: Upload): Body {
  const content = upload.open();
  return content instanceof Uint8Array ? Body.of(content) : bodyFrom(content);
}
