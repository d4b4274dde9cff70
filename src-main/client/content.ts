import { contentCodings } from '../bodies/codings.ts';
import { decodeStream } from '../bodies/decode-stream.ts';
import { piecesOf } from '../pipeline/body-streams.ts';
import type { Reply } from './outgoing.ts';

/** A response's body, with its content encoding undone if `decompress`. Leaving early cancels the exchange. */
export async function* contentOf(
  { head, body }: Pick<Reply, 'head' | 'body'>,
  decompress: boolean,
): AsyncGenerator<Uint8Array, void> {
  if (body) yield* decodeStream(piecesOf(body), decompress ? contentCodings(head.headers) : []);
}
