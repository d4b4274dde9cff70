import { MessageChannel } from 'node:worker_threads';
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

const closedPort = new MessageChannel().port1;
closedPort.close();

/** Posting a buffer to a closed port frees it at once. Left to the collector, a download's would pile up. */
export const freeBatch = ({ data }: Batch): void => closedPort.postMessage(null, [data]);

/** A batch without the pieces of one body that start at `from` or later. If it had any, the given batch is freed. */
export function withoutBody(batch: Batch, exchange: number, part: BodyPart, from: number): Batch {
  const pieces: number[] = [];
  const kept: Uint8Array[] = [];
  let at = 0;
  for (let i = 0; i < batch.pieces.length; i += 4) {
    const piece = batch.pieces.slice(i, i + 4);
    const [id, partIndex = 0, start = 0, length = 0] = piece;
    if (id !== exchange || BODY_PARTS[partIndex] !== part || start < from) {
      pieces.push(...piece);
      kept.push(new Uint8Array(batch.data, at, length));
    }
    at += length;
  }
  if (pieces.length === batch.pieces.length) return batch;
  kept.push(new Uint8Array(batch.data, at));
  const data = Buffer.allocUnsafeSlow(kept.reduce((sum, { length }) => sum + length, 0));
  at = 0;
  for (const bytes of kept) {
    data.set(bytes, at);
    at += bytes.length;
  }
  freeBatch(batch);
  return { ...batch, pieces, data: data.buffer as ArrayBuffer };
}
