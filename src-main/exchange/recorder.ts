import type { BodyPart, Connection, Exchange, Message } from '../../src-shared/model/index.ts';

/**
 * Stores exchanges and connections in a capture. Nothing here waits or throws: the objects are read when the next batch is sent,
 * so the caller goes on changing them and only says that it did.
 */
export interface Recorder {
  /** Ids rise for as long as the engine runs, across clears and new captures. */
  nextExchangeId(): number;
  nextConnectionId(): number;
  /** Starts recording an exchange. While paused, it gives a recording that keeps nothing. */
  begin(exchange: Exchange): Recording;
  /** Says that a connection changed. It is kept only once an exchange in the live capture uses it. */
  touchConnection(connection: Connection): void;
}

/** The `Recorder`'s handle on one exchange. */
export interface Recording {
  /** Says that the exchange changed. It may be called after `end` too. */
  touch(): void;
  /** Says that the exchange uses this connection, so that the capture holds it. */
  use(connection: Connection): void;
  /** Appends to a body and keeps `exchange.bodies[part]` up to date. The bytes are not changed afterwards. */
  write(part: BodyPart, bytes: Uint8Array): void;
  /** Appends a message and keeps `exchange.messageCount` up to date. The message is not changed afterwards. */
  message(message: Message): void;
  /** Says that the exchange has reached its final state. */
  end(): void;
}
