import { type BodyPart, type Exchange, headerValue } from '../../../../src-shared/model/index.ts';
import { decodeBody, decodeText } from '../../../wire/content/index.ts';
import type { Sqlite } from './sqlite.ts';

/** Filters and search look at this much of a decoded body. */
const MAX_TEXT_BYTES = 64 * 1024 * 1024;

/** A stored body from its start, up to any piece that is missing. */
export function* bodyPieces(db: Sqlite, id: number, part: BodyPart, limit = Infinity): Generator<Buffer> {
  for (let start = 0; start < limit; ) {
    const [piece] = db.row(['data'], 'FROM bodies WHERE exchange = ? AND part = ? AND start = ?', [id, part, start]);
    if (!piece?.length) return;
    yield piece.length > limit - start ? piece.subarray(0, limit - start) : piece;
    start += piece.length;
  }
}

export function joined(pieces: Iterable<Buffer>): Buffer {
  const all = [...pieces];
  return (all.length === 1 && all[0]) || Buffer.concat(all);
}

/** A body as text, with its content encoding undone and its charset applied. */
export function textOf(
  exchange: Exchange,
  part: 'request' | 'response',
  bytes: Uint8Array,
  limit = MAX_TEXT_BYTES,
): string {
  const headers = exchange[part]?.headers ?? [];
  const info = exchange.bodies[part];
  const decoded = decodeBody(bytes, headers, info, limit);
  const partial = info?.missing !== undefined || decoded.problem !== undefined;
  return decodeText(decoded.bytes, { contentType: headerValue(headers, 'content-type'), partial }).text;
}

export function storedText(db: Sqlite, exchange: Exchange, part: 'request' | 'response'): string | undefined {
  const stored = exchange.bodies[part]?.stored;
  if (!stored) return undefined;
  return textOf(exchange, part, joined(bodyPieces(db, exchange.id, part, Math.min(stored, MAX_TEXT_BYTES))));
}
