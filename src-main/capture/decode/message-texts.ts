import { isUtf8 } from 'node:buffer';
import type { Message } from '../../../src-shared/model/index.ts';
import type { Named, Protocol } from './protocols/protocol.ts';
import { readPacket } from './protocols/protocols.ts';
import { searchTexts } from './search-texts.ts';
import { messageSource } from './stored-body.ts';

const BACKSLASH = 0x5c;

function payloadTexts(packet: Message, named?: Named): string[] {
  const source = messageSource(packet, 0, named);
  const { bytes } = source;
  // Most messages are text with no escapes, which has no other reading, and there may be a great many.
  return !named?.mediaType && isUtf8(bytes) && !bytes.includes(BACKSLASH) ? [bytes.toString()] : searchTexts(source);
}

/** The texts in which search and the body filters look, for one packet: as its protocol names it, and its text as sent. */
export function messageTexts(packet: Message, protocol?: Protocol): string[] {
  const { named } = readPacket(packet, protocol);
  const sent = named && packet.type === 'binary' ? [] : payloadTexts(packet);
  if (!named) return packet.event ? [...sent, packet.event] : sent;
  const title = `${named.name} ${named.subject ?? ''}`.trim();
  return [title, ...payloadTexts(packet, named), ...(named.facts ?? []), ...sent];
}
