import {
  BODY_PARTS,
  type BodyPart,
  type Connection,
  type Exchange,
  type Message,
} from '../../../../src-shared/model/index.ts';
import { packExchange } from '../file/packing.ts';

/** Recorded changes for the writing thread, as a few flat arrays and one buffer, which cross threads cheaply. */
export interface Batch {
  exchanges: string[];
  connections: [id: number, json: string][];
  /** Four numbers a piece: the exchange's id, an index into `BODY_PARTS`, the start in the body, and the length. */
  pieces: number[];
  messages: [id: number, json: string, length: number][];
  /** The bytes of the pieces, then those of the messages. */
  data: ArrayBuffer;
}

/** A stretch of a body that has not been sent yet. */
export interface Piece {
  part: BodyPart;
  start: number;
  length: number;
  chunks: Uint8Array[];
}

export interface Unsent {
  exchange: Exchange;
  pieces: Piece[];
  messages: Message[];
}

/** Packs unsent changes. It empties each piece's `chunks`, so that the sockets' buffers can be freed. */
export function makeBatch(unsent: readonly Unsent[], connections: Iterable<Connection>, bytes: number): Batch {
  const data = Buffer.allocUnsafeSlow(bytes);
  const batch: Batch = { exchanges: [], connections: [], pieces: [], messages: [], data: data.buffer as ArrayBuffer };
  let at = 0;
  for (const { exchange, pieces } of unsent) {
    batch.exchanges.push(packExchange(exchange));
    for (const { part, start, length, chunks } of pieces) {
      batch.pieces.push(exchange.id, BODY_PARTS.indexOf(part), start, length);
      for (const chunk of chunks) {
        data.set(chunk, at);
        at += chunk.length;
      }
      chunks.length = 0;
    }
  }
  for (const { exchange, messages } of unsent) {
    for (const { data: payload, ...facts } of messages) {
      batch.messages.push([exchange.id, JSON.stringify(facts), payload.length]);
      data.set(payload, at);
      at += payload.length;
    }
  }
  for (const connection of connections) batch.connections.push([connection.id, JSON.stringify(connection)]);
  return batch;
}
