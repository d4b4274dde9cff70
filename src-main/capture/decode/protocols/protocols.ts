import type { Message } from '../../../../src-shared/model/index.ts';
import { FormatError } from '../formats/format.ts';
import { graphqlWs } from './graphql-ws.ts';
import { mqtt } from './mqtt.ts';
import { carriesData } from './packets.ts';
import type { Handshake, Named, Protocol, Recognizer } from './protocol.ts';
import { socketIo } from './socket-io.ts';

const PROTOCOLS: readonly Recognizer[] = [mqtt, socketIo, graphqlWs];

const OPENING_BYTES = 16;
const OPENING_MESSAGES = 20;

/** The protocol that a conversation speaks, if it is a known one. It reads only the first few messages. */
export function protocolOf(handshake: Handshake, messages: Iterable<Message>): Protocol | undefined {
  let opening = Buffer.alloc(0);
  let seen = 0;
  for (const message of messages) {
    if (message.from === 'client' && carriesData(message))
      opening = Buffer.concat([opening, message.data.subarray(0, OPENING_BYTES)]);
    if (opening.length >= OPENING_BYTES || ++seen === OPENING_MESSAGES) break;
  }
  return PROTOCOLS.map((recognize) => recognize(handshake, opening)).find(Boolean);
}

/** A packet as its protocol names it, or the reason that it is shown raw. */
export function readPacket(packet: Message, protocol?: Protocol): { named?: Named; problem?: string } {
  if (!protocol || !carriesData(packet)) return {};
  try {
    return { named: protocol.read(packet) };
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    return { problem: `This is not valid ${protocol.name}: ${error.message}. It is shown as it was sent.` };
  }
}
