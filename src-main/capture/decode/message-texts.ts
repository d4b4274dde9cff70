import type { Message } from '../../../src-shared/model/index.ts';
import type { Protocol } from './protocols/protocol.ts';
import { readPacket } from './protocols/protocols.ts';
import { searchTexts } from './search-texts.ts';
import { messageSource } from './stored-body.ts';

/** The texts in which search and the body filters look, for one packet: as its protocol names it, then as it was sent. */
export function messageTexts(packet: Message, protocol?: Protocol): string[] {
  const { named } = readPacket(packet, protocol);
  const sent = searchTexts(messageSource(packet, 0));
  if (!named) return packet.event ? [...sent, packet.event] : sent;
  const title = `${named.name} ${named.subject ?? ''}`.trim();
  return [title, ...searchTexts(messageSource(packet, 0, named)), ...(named.facts ?? []), ...sent];
}
