import type { BodyPart, Message } from '../../../../src-shared/model/index.ts';
import { joined } from '../file/body-pieces.ts';
import type { Sqlite } from '../file/sqlite.ts';
import { parseStored } from './columns.ts';

/** A query costs more than a small payload does, so those are fetched together. */
const SMALL_BYTES = 4096;
const MOST_AT_ONCE = 1024;

type Listed = [seq: number, facts: Omit<Message, 'data'>, length: number];

/** Reads ranges of one body. It keeps the last piece, which mostly holds the next range too. */
function bodyRanges(db: Sqlite, id: number, part: BodyPart): (start: number, length: number) => Buffer {
  let held: { start: number; data: Buffer } | undefined;
  function from(offset: number): Buffer {
    if (!held || offset < held.start || offset >= held.start + held.data.length) {
      const rest = 'FROM bodies WHERE exchange = ? AND part = ? AND start <= ? ORDER BY bodies.start DESC LIMIT 1';
      const [start, data] = db.row(['start', 'data'], rest, [id, part, offset]);
      held = { start: Number(start ?? 0), data: data ?? Buffer.alloc(0) };
    }
    return held.data.subarray(offset - held.start);
  }
  return (start, length) => {
    const pieces: Buffer[] = [];
    for (let at = start, end = start + length; at < end; ) {
      const piece = from(at).subarray(0, end - at);
      if (piece.length === 0) break;
      pieces.push(piece);
      at += piece.length;
    }
    return joined(pieces);
  };
}

/** An exchange's messages in order. The batches start small, for a caller that wants only the first few. */
export function* readMessages(db: Sqlite, id: number, offset: number, limit: number): Generator<Message> {
  const end = offset + limit;
  const bodies = { client: bodyRanges(db, id, 'request'), origin: bodyRanges(db, id, 'response') };
  for (let seq = offset, size = 1; seq < end; size = Math.min(size * 4, MOST_AT_ONCE)) {
    const last = Math.min(seq + size, end) - 1;
    const [index, small] = db.row(
      [
        `group_concat('[' || seq || ',' || json || ',' || length(data) || ']')`,
        `group_concat(data, '') FILTER (WHERE length(data) <= ${SMALL_BYTES})`,
      ],
      'FROM messages WHERE exchange = ? AND seq BETWEEN ? AND ?',
      [id, seq, last],
    );
    let at = 0;
    const batch = new Map<number, () => Message>();
    for (const [position, { inBody, ...facts }, length] of parseStored<Listed[]>(db, `[${index ?? ''}]`)) {
      const inline = length <= SMALL_BYTES ? small?.subarray(at, at + length) : undefined;
      at += inline?.length ?? 0;
      const large = () => db.row(['data'], 'FROM messages WHERE exchange = ? AND seq = ?', [id, position])[0];
      const stored = () => (inBody === undefined ? (inline ?? large()) : bodies[facts.from]?.(inBody, facts.size));
      batch.set(position, () => ({ ...facts, data: stored() ?? Buffer.alloc(0) }));
    }
    for (; seq <= last; seq++) {
      const read = batch.get(seq);
      if (!read) return;
      yield read();
    }
  }
}
