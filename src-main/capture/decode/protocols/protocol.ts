import type { Exchange, Message } from '../../../../src-shared/model/index.ts';

/** A message as its protocol names it. */
export interface Named {
  /** As `PUBLISH`, or an event's name. */
  name: string;
  /** What it is about, such as a topic, a namespace or an operation. */
  subject?: string;
  /** What it carries for the application, or else its own fields as JSON. */
  payload: Buffer;
  /** The payload's media type, where the message states one. */
  mediaType?: string;
  /** Short facts, as `QoS 1`. */
  facts?: string[];
}

/** How redaction edits the parts of a packet. Each gives back what it was given if there is nothing to take out. */
export interface PacketEditor {
  secret(value: Buffer): Buffer;
  field(name: string, value: string): string;
  payload(bytes: Buffer, mediaType?: string): Buffer;
}

/** A protocol that is spoken over a WebSocket or a raw stream. */
export interface Protocol {
  name: string;
  /** Throws a `FormatError` for a packet that is not valid. */
  read(packet: Message): Named;
  /** For packets that need not line up with messages: the length of the one that starts here, once that can be told. */
  packetLength?(start: Buffer): number | undefined;
  /** For binary packets, whose secrets cannot be taken out as text. Throws as `read` does. */
  edit?(packet: Buffer, editor: PacketEditor): Buffer;
}

/** What opened a conversation. */
export type Handshake = Pick<Exchange, 'kind' | 'request' | 'response'>;

/** Gives the protocol if this conversation speaks it. `opening` is the first bytes that the client sent. */
export type Recognizer = (handshake: Handshake, opening: Buffer) => Protocol | undefined;
