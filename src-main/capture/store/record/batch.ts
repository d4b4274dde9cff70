import { MessageChannel } from 'node:worker_threads';
import {
  BODY_PARTS,
  type BodyPart,
  type Connection,
  type Exchange,
  type Message,
} from '../../../../src-shared/model/index.ts';
import { GradualJoin } from '../../../base/join-bytes.ts';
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

/** Gathers a batch. It holds no exchange, so one that has ended can be collected while its batch fills. */
export class BatchBuilder {
  private readonly exchanges: Batch['exchanges'] = [];
  private readonly pieces: Batch['pieces'] = [];
  private readonly messages: Batch['messages'] = [];
  private readonly chunks: Uint8Array[] = [];
  private readonly payloads: Uint8Array[] = [];

  /** Gives the exchange's JSON. It empties each piece's `chunks`, so that only the batch holds the sockets' buffers. */
  add(exchange: Exchange, pieces: readonly Piece[], messages: readonly Message[]): string {
    const json = packExchange(exchange);
    this.exchanges.push(json);
    for (const { part, start, length, chunks } of pieces) {
      this.pieces.push(exchange.id, BODY_PARTS.indexOf(part), start, length);
      for (const chunk of chunks) this.chunks.push(chunk);
      chunks.length = 0;
    }
    for (const { data, ...facts } of messages) {
      this.messages.push([exchange.id, JSON.stringify(facts), data.length]);
      this.payloads.push(data);
    }
    return json;
  }

  /** The batch's `data` is whole once `join` is over. */
  finish(connections: Iterable<Connection>): { batch: Batch; join: GradualJoin } {
    const { exchanges, pieces, messages } = this;
    const join = new GradualJoin(this.chunks.concat(this.payloads));
    const batch: Batch = {
      exchanges,
      connections: Array.from(connections, (connection) => [connection.id, JSON.stringify(connection)]),
      pieces,
      messages,
      data: join.bytes.buffer,
    };
    return { batch, join };
  }
}

const closedPort = new MessageChannel().port1;
closedPort.close();

/** Posting a buffer to a closed port frees it at once. Left to the collector, a download's would pile up. */
export const freeBatch = ({ data }: Batch): void => closedPort.postMessage(null, [data]);

/**
 * A batch without the pieces of one body that start at `from` or later. If it had any, the given batch is freed.
 * `filling` is the join that makes its `data`.
 */
export function withoutBody(batch: Batch, filling: GradualJoin, exchange: number, part: BodyPart, from: number): Batch {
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
  filling.finish();
  const join = new GradualJoin(kept);
  join.finish();
  freeBatch(batch);
  return { ...batch, pieces, data: join.bytes.buffer };
}
