import type { Message } from '../../../../src-shared/model/index.ts';
import type { Sqlite } from '../file/sqlite.ts';
import { parseStored } from './columns.ts';

/** A query costs more than a small payload does, so those are fetched together. */
const SMALL_BYTES = 4096;
const MOST_AT_ONCE = 1024;

type Listed = [seq: number, facts: Omit<Message, 'data'>, length: number];

/** An exchange's messages in order. The batches start small, for a caller that wants only the first few. */
export function* readMessages(db: Sqlite, id: number, offset: number, limit: number): Generator<Message> {
  const end = offset + limit;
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
    for (const [position, facts, length] of parseStored<Listed[]>(db, `[${index ?? ''}]`)) {
      const inline = length <= SMALL_BYTES ? small?.subarray(at, at + length) : undefined;
      at += inline?.length ?? 0;
      const large = () => db.row(['data'], 'FROM messages WHERE exchange = ? AND seq = ?', [id, position])[0];
      batch.set(position, () => ({ ...facts, data: inline ?? large() ?? Buffer.alloc(0) }));
    }
    for (; seq <= last; seq++) {
      const read = batch.get(seq);
      if (!read) return;
      yield read();
    }
  }
}
