import type { Message } from '../../../../src-shared/model/index.ts';
import { messageTexts } from '../../../capture/decode/message-texts.ts';
import { packetsOf } from '../../../capture/decode/protocols/packets.ts';
import type { Handshake } from '../../../capture/decode/protocols/protocol.ts';
import { protocolOf } from '../../../capture/decode/protocols/protocols.ts';

interface DecodeMessage {
  handshake: Handshake;
  /** The starts of the client's first messages. */
  opening: Message[];
  message: Message;
}

/** The texts in which the list's search finds a WebSocket message, and whether its conversation has a known protocol. */
export function decodeMessage({ handshake, opening, message }: DecodeMessage): { texts: string[]; named: boolean } {
  const protocol = protocolOf(handshake, opening);
  const texts = [...packetsOf([message], protocol)].flatMap((packet) => messageTexts(packet.message, protocol));
  return { texts, named: protocol !== undefined };
}
