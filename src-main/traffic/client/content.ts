import { piecesOf } from '../../exchange/body-streams.ts';
import { contentCodings } from '../../wire/content/codings.ts';
import { decodeStream } from '../../wire/content/decode-stream.ts';
import type { Reply } from './outgoing.ts';

/** A response's body, with its content encoding undone if `decompress`. Leaving early cancels the exchange. */
export async function* contentOf(
  { head, body }: Pick<Reply, 'head' | 'body'>,
  decompress: boolean,
): AsyncGenerator<Uint8Array, void> {
  if (body) yield* decodeStream(piecesOf(body), decompress ? contentCodings(head.headers) : []);
}
