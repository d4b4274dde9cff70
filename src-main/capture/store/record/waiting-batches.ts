import type { BodyPart } from '../../../../src-shared/model/index.ts';
import type { GradualJoin } from '../../../base/join-bytes.ts';
import { type Batch, withoutBody } from './batch.ts';

/** The writer is given this much ahead, so that it does not idle while the proxy's thread is busy. */
const WRITER_BYTES = 8 * 1024 * 1024;

/** A batch on its way to the writer. */
export interface Posted {
  written: Promise<void>;
  /** How many of its bytes were taken out while it waited. */
  dropped: number;
}

interface Waiting {
  batch: Batch;
  join: GradualJoin;
  posted: Posted;
  settle(written: Promise<void>): void;
}

/** Keeps batches, in order, until the writer is nearly ready, so that a body that is cut can give its room back. */
export class WaitingBatches {
  private readonly waiting: Waiting[] = [];
  private atWriter = 0;

  constructor(private readonly write: (batch: Batch) => Promise<void>) {}

  /** `join` is what fills the batch's `data`. */
  post(batch: Batch, join: GradualJoin): Posted {
    let settle: Waiting['settle'] = () => {};
    const written = new Promise<void>((resolve) => {
      settle = resolve;
    });
    const posted = { written, dropped: 0 };
    this.waiting.push({ batch, join, posted, settle });
    void join.pending?.then(() => this.release());
    this.release();
    return posted;
  }

  /** Takes out the waiting pieces of a body that start at `from` or later, and gives their size. */
  drop(id: number, part: BodyPart, from: number): number {
    let total = 0;
    for (const one of this.waiting) {
      const before = one.batch.data.byteLength;
      one.batch = withoutBody(one.batch, one.join, id, part, from);
      const dropped = before - one.batch.data.byteLength;
      one.posted.dropped += dropped;
      total += dropped;
    }
    return total;
  }

  releaseAll(): void {
    for (const { join } of this.waiting) join.finish();
    this.release(Infinity);
  }

  /** Hands batches to the writer until it has `room` bytes. */
  private release(room = WRITER_BYTES): void {
    while (this.atWriter < room) {
      const [next] = this.waiting;
      if (!next || next.join.pending) return;
      this.waiting.shift();
      const bytes = next.batch.data.byteLength;
      this.atWriter += bytes;
      next.settle(this.write(next.batch).finally(this.onWritten(bytes)));
    }
  }

  /** Apart from `release`, so that the callback does not hold the batch. */
  private onWritten(bytes: number): () => void {
    return () => {
      this.atWriter -= bytes;
      this.release();
    };
  }
}
