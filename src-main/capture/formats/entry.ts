import type { BodyPart, Connection, Exchange, Header, Message } from '../../../src-shared/model/index.ts';

/** The connection that an imported exchange used, before the connection has an id in a capture. */
export interface Link {
  /** What the file calls it. Absent where the file does not tell connections apart. */
  key?: string;
  facts: Omit<Connection, 'id'>;
}

/** A whole exchange, on its way into or out of a file. An importer leaves `exchange.id` at 0 if the file has none. */
export interface Entry {
  exchange: Exchange;
  /** The bytes that `exchange.bodies` describes. */
  bytes: Partial<Record<BodyPart, Buffer>>;
  /** It can be read more than once. From a capture it is read as it is needed, while the capture is open. */
  messages: Iterable<Message>;
  client?: Link;
  origin?: Link;
}

/** Parses one entry of a file when called. If it throws, that entry is reported and the rest still load. */
export type PendingEntry = () => Entry | Promise<Entry>;

/** Bodies that an archive keeps in members of their own. */
export type Attached = Pick<Entry['bytes'], 'request' | 'response'>;

/** The headers that describe one of an exchange's bodies. */
export function headersOf(exchange: Exchange, part: BodyPart): readonly Header[] {
  const head = exchange[part] ?? (part === 'forwarded' ? exchange.request : exchange.response);
  return head?.headers ?? [];
}
