import type { Message } from '../../../../src-shared/model/index.ts';
import { asBuffer } from '../../../wire/content/index.ts';
import type { Protocol } from './protocol.ts';

/** One of a protocol's packets, with the time of the message that completed it. */
export interface Packet {
  message: Message;
  /** The position of the stored message in which it starts, and its first byte there. */
  index: number;
  offset: number;
}

interface Unfinished extends Packet {
  pieces: Buffer[];
  held: number;
  length?: number;
}

/** Enough for any protocol to tell a packet's length. */
const HEAD_BYTES = 8;

export const carriesData = ({ type }: Message): boolean => type === 'text' || type === 'binary';

function finish({ message, index, offset, pieces, held }: Unfinished): Packet {
  const data = pieces.length === 1 && pieces[0] ? pieces[0] : Buffer.concat(pieces);
  return { message: { ...message, data, size: held }, index, offset };
}

/** Cuts and joins messages into a protocol's packets. Without a protocol that needs it, each message is one packet. */
export class PacketSplitter {
  readonly #unfinished: Partial<Record<Message['from'], Unfinished>> = {};

  constructor(private readonly protocol?: Protocol) {}

  *push(message: Message, index: number, start = 0): Generator<Packet> {
    const lengthOf = this.protocol?.packetLength;
    if (!lengthOf || !carriesData(message)) return yield { message, index, offset: 0 };
    const bytes = asBuffer(message.data);
    const { from } = message;
    if (start === 0 && !this.#unfinished[from] && lengthOf(bytes) === bytes.length)
      return yield { message, index, offset: 0 };
    for (let offset = start; offset < bytes.length; ) {
      const packet = this.#unfinished[from] ?? { message, index, offset, pieces: [], held: 0 };
      if (packet.length === undefined) {
        const head = bytes.subarray(offset, offset + HEAD_BYTES);
        packet.length = lengthOf(packet.held > 0 ? Buffer.concat([...packet.pieces, head]) : head);
      }
      const piece = bytes.subarray(offset, offset + (packet.length ?? Infinity) - packet.held);
      packet.pieces.push(piece);
      packet.held += piece.length;
      packet.message = message;
      offset += piece.length;
      // The rest of a message that was cut is not coming.
      const ended = packet.held === packet.length || bytes.length < message.size;
      this.#unfinished[from] = ended ? undefined : packet;
      if (ended) yield finish(packet);
    }
  }

  /** The packets that were left unfinished when the conversation ended. */
  *end(): Generator<Packet> {
    for (const from of ['client', 'origin'] as const) {
      const packet = this.#unfinished[from];
      this.#unfinished[from] = undefined;
      if (packet) yield finish(packet);
    }
  }
}

/** Every packet of a whole conversation. */
export function* packetsOf(messages: Iterable<Message>, protocol?: Protocol): Generator<Packet> {
  const splitter = new PacketSplitter(protocol);
  let index = 0;
  for (const message of messages) yield* splitter.push(message, index++);
  yield* splitter.end();
}

/** The packet that starts `offset` bytes into the first of these messages. */
export function packetAt(messages: Iterable<Message>, offset: number, protocol?: Protocol): Message | undefined {
  const splitter = new PacketSplitter(protocol);
  let from: Message['from'] | undefined;
  for (const message of messages) {
    if (from && (message.from !== from || !carriesData(message))) continue;
    for (const packet of splitter.push(message, 0, from ? 0 : offset)) return packet.message;
    from = message.from;
  }
  return [...splitter.end()][0]?.message;
}
