import type { Exchange, Message } from '../../../../src-shared/model/index.ts';
import { messageTexts } from '../../decode/message-texts.ts';
import { packetsOf } from '../../decode/protocols/packets.ts';
import { protocolOf } from '../../decode/protocols/protocols.ts';
import { searchTexts } from '../../decode/search-texts.ts';
import { bodySource } from '../../decode/stored-body.ts';
import { bodyPieces, joined } from '../file/body-pieces.ts';
import type { Sqlite } from '../file/sqlite.ts';
import { parseStored } from './columns.ts';
import { readMessages } from './messages.ts';

const SMALL_BYTES = 16 * 1024;
/** Filters and search look at this much of a body, both as stored and as decoded. */
const MAX_TEXT_BYTES = 64 * 1024 * 1024;

/** Gives the texts of one body, as `searchTexts` does. */
export type BodyTexts = (exchange: Exchange, part: 'request' | 'response') => string[];

/** Decodes the bodies of some exchanges. A query costs more than a small body does, so those are fetched together. */
export function bodyTexts(db: Sqlite, ids: readonly number[]): BodyTexts {
  const small: Partial<Record<'request' | 'response', Map<number, Buffer>>> = {};
  return (exchange, part) => {
    const stored = exchange.bodies[part]?.stored;
    if (!stored) return [];
    if (stored <= SMALL_BYTES) small[part] ??= smallFirstPieces(db, ids, part);
    const piece = small[part]?.get(exchange.id);
    const bytes =
      piece?.length === stored ? piece : joined(bodyPieces(db, exchange.id, part, Math.min(stored, MAX_TEXT_BYTES)));
    return searchTexts(bodySource(exchange, part, bytes, MAX_TEXT_BYTES));
  };
}

/** The texts of an exchange's messages, or of those that one side sent, as `messageTexts` gives them. */
export function* conversationTexts(db: Sqlite, exchange: Exchange, from?: Message['from']): Generator<string> {
  const { id, messageCount } = exchange;
  if (!messageCount) return;
  const protocol = protocolOf(exchange, readMessages(db, id, 0, messageCount));
  for (const { message } of packetsOf(readMessages(db, id, 0, messageCount), protocol))
    if (!from || message.from === from) yield* messageTexts(message, protocol);
}

/** What the body filters look in: a side's body, and then its messages. */
export function withMessages(db: Sqlite, ofBody: BodyTexts): BodyTexts {
  return (exchange, part) => {
    const texts = ofBody(exchange, part);
    let size = 0;
    for (const text of conversationTexts(db, exchange, part === 'request' ? 'client' : 'origin')) {
      texts.push(text);
      size += text.length;
      if (size > MAX_TEXT_BYTES) break;
    }
    return texts;
  };
}

function smallFirstPieces(db: Sqlite, ids: readonly number[], part: string): Map<number, Buffer> {
  const [index, data] = db.row(
    ['json_group_array(json_array(exchange, length(data)))', "group_concat(data, '')"],
    'FROM bodies WHERE exchange IN (SELECT value FROM json_each(?)) AND part = ? AND start = 0 AND length(data) <= ?',
    [JSON.stringify(ids), part, SMALL_BYTES],
  );
  const pieces = new Map<number, Buffer>();
  if (!index || !data) return pieces;
  let at = 0;
  for (const [id, length] of parseStored<[number, number][]>(db, index.toString())) {
    pieces.set(id, data.subarray(at, at + length));
    at += length;
  }
  return pieces;
}
