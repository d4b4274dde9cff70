import type { MessageList, MessageRow, MessageView } from '../../../src-shared/api/details.ts';
import { literalRegex } from '../../../src-shared/filter/text-match.ts';
import type { Message } from '../../../src-shared/model/index.ts';
import { messageTexts } from '../decode/message-texts.ts';
import { type Packet, PacketSplitter, packetAt } from '../decode/protocols/packets.ts';
import { protocolOf } from '../decode/protocols/protocols.ts';
import type { CaptureReader } from '../store/capture-reader.ts';
import { closeText, rowOf } from './message-row.ts';
import { exchangeIn } from './open-body.ts';

export interface MessageQuery {
  id: number;
  text: string;
  from?: Message['from'];
  view: MessageView;
  offset: number;
  limit: number;
}

/** Where the packets that a query lists start, as far as the messages have been read. */
interface Scan {
  key: string;
  splitter: PacketSplitter;
  messages: number;
  packets: number;
  indexes: number[];
  offsets: number[];
}

/** Gives the messages from a position on. Positions that follow one another share their queries. */
function readingAhead(reader: CaptureReader, id: number): (index: number) => Iterable<Message> {
  let rest: Iterator<Message, undefined> | undefined;
  let position = -1;
  let message: Message | undefined;
  return function* (index) {
    if (!rest || index < position || index > position + 1) [rest, position] = [reader.messages(id, index), index - 1];
    if (index > position) [message, position] = [rest.next().value, index];
    if (message) yield message;
    yield* reader.messages(id, index + 1);
  };
}

/** Lists messages in windows. A scan is kept, so that on a live stream it reads only what is new. */
export class MessageLister {
  #scan?: Scan;

  list(file: string, reader: CaptureReader, { id, text, from, view, offset, limit }: MessageQuery): MessageList {
    const exchange = exchangeIn(reader, id);
    const { messageCount = 0, startedAt, state } = exchange;
    const spoken = protocolOf(exchange, reader.messages(id));
    const protocol = view === 'decoded' ? spoken : undefined;
    if (!text && !from && !protocol?.packetLength) {
      const items = Array.from(reader.messages(id, offset, limit), (message, i) =>
        rowOf({ message, index: offset + i, offset: 0 }, view, protocol),
      );
      const total = Math.max(messageCount, items.length && offset + items.length);
      return { total, items, unfiltered: total, protocol: spoken?.name };
    }

    const pattern = text ? literalRegex(text, 'i') : undefined;
    const key = JSON.stringify([file, id, startedAt, text, from, protocol?.name]);
    if (this.#scan?.key !== key)
      this.#scan = { key, splitter: new PacketSplitter(protocol), messages: 0, packets: 0, indexes: [], offsets: [] };
    const scan = this.#scan;
    const take = ({ message, index, offset }: Packet): void => {
      scan.packets++;
      if (from && message.from !== from) return;
      if (pattern && ![closeText(message) ?? '', ...messageTexts(message, protocol)].some((one) => pattern.test(one)))
        return;
      scan.indexes.push(index);
      scan.offsets.push(offset);
    };
    for (const message of reader.messages(id, scan.messages))
      for (const packet of scan.splitter.push(message, scan.messages++)) take(packet);
    if (state !== 'pending') for (const packet of scan.splitter.end()) take(packet);

    const indexes = scan.indexes.slice(offset, offset + limit);
    const messagesFrom = readingAhead(reader, id);
    const items = indexes.flatMap((index, i): MessageRow[] => {
      const start = scan.offsets[offset + i] ?? 0;
      const message = packetAt(messagesFrom(index), start, protocol);
      return message ? [rowOf({ message, index, offset: start }, view, protocol, pattern)] : [];
    });
    return { total: scan.indexes.length, items, unfiltered: scan.packets, protocol: spoken?.name };
  }
}
