import type { MessageRow, Slice } from '../../../src-shared/api/details.ts';
import { literalRegex } from '../../../src-shared/filter/text-match.ts';
import type { Message } from '../../../src-shared/model/index.ts';
import { asBuffer } from '../../wire/content/index.ts';
import { looksLikeText } from '../decode/kind.ts';
import type { CaptureReader } from '../store/capture-reader.ts';
import { exchangeIn } from './open-body.ts';

export interface MessageQuery {
  id: number;
  text: string;
  from?: Message['from'];
  offset: number;
  limit: number;
}

const PREVIEW = 200;
const BEFORE_MATCH = 24;

/** RFC 6455, section 7.4.1. */
const CLOSE_CODES: Record<number, string> = {
  1000: 'normal closure',
  1001: 'going away',
  1002: 'protocol error',
  1003: 'unsupported data',
  1007: 'invalid data',
  1008: 'policy violation',
  1009: 'message too big',
  1010: 'extension required',
  1011: 'server error',
};

function textOf({ type, data }: Message, limit = data.length): string {
  const bytes = asBuffer(data).subarray(0, limit);
  if (type !== 'close' || bytes.length < 2) return bytes.toString();
  const code = bytes.readUInt16BE();
  return `${code}${CLOSE_CODES[code] ? ` (${CLOSE_CODES[code]})` : ''} ${bytes.toString('utf8', 2)}`.trim();
}

function rowOf(message: Message, index: number, pattern?: RegExp): MessageRow {
  const { data, ...facts } = message;
  const text = textOf(message, pattern ? data.length : PREVIEW * 4);
  const start = Math.max(0, (pattern ? text.search(pattern) : 0) - BEFORE_MATCH);
  const shown = text.slice(start, start + PREVIEW);
  const isText =
    ['text', 'event', 'close'].includes(message.type) || (looksLikeText(shown) && !shown.includes('\ufffd'));
  const preview = isText
    ? (start > 0 ? '…' : '') + shown.replace(/\s+/g, ' ')
    : asBuffer(data).toString('hex', 0, 48).replace(/..\B/g, '$& ');
  return { ...facts, index, preview, cut: data.length < message.size };
}

/** Lists messages in windows. A search is kept, so that on a live stream it reads only what is new. */
export class MessageLister {
  #search: { key: string; scanned: number; found: number[] } = { key: '', scanned: 0, found: [] };

  list(file: string, reader: CaptureReader, { id, text, from, offset, limit }: MessageQuery): Slice<MessageRow> {
    const { messageCount = 0, startedAt } = exchangeIn(reader, id);
    if (!text && !from) {
      const items = Array.from(reader.messages(id, offset, limit), (message, i) => rowOf(message, offset + i));
      return { total: Math.max(messageCount, items.length && offset + items.length), items };
    }
    const pattern = text ? literalRegex(text, 'i') : undefined;
    const key = JSON.stringify([file, id, startedAt, text, from]);
    if (this.#search.key !== key) this.#search = { key, scanned: 0, found: [] };
    const search = this.#search;
    for (const message of reader.messages(id, search.scanned)) {
      const fits =
        (!from || message.from === from) &&
        (!pattern || pattern.test(textOf(message)) || pattern.test(message.event ?? ''));
      if (fits) search.found.push(search.scanned);
      search.scanned++;
    }
    const items = search.found
      .slice(offset, offset + limit)
      .flatMap((index) => Array.from(reader.messages(id, index, 1), (message) => rowOf(message, index, pattern)));
    return { total: search.found.length, items };
  }
}
