import type { BodyPart, Connection, Exchange, Message } from '../../../src-shared/model/index.ts';
import { bodyPieces, joined, storedText } from './file/body-pieces.ts';
import { openForReading, type Source } from './file/open.ts';
import { json, parseStored, readColumns, runAfter, slices } from './query/columns.ts';
import { EXCHANGES_AT_ONCE, readExchanges } from './query/exchanges.ts';
import { type Criteria, Matcher } from './query/matcher.ts';
import { readMessages } from './query/messages.ts';
import { readSummaries, type Summary } from './query/summaries.ts';

export type { Criteria, Summary };

const SUMMARIES_AT_ONCE = 1024;

/**
 * Reads a capture, also while it is being recorded. It blocks, so it belongs in a worker or a command.
 * Everything iterates in order of id, in flat memory and with no lock held between steps. Errors are `UserError`s.
 * Opening takes about a millisecond: close a reader when the job is done, so that the file can be finished or removed.
 */
export class CaptureReader {
  private constructor(readonly source: Source) {}

  static open(path: string): CaptureReader {
    return new CaptureReader(openForReading(path));
  }

  count(criteria: Criteria = {}): number {
    let count = 0;
    for (const ids of new Matcher(this.source, criteria).steps()) count += ids.length;
    return count;
  }

  *ids(criteria: Criteria = {}): Generator<number> {
    for (const ids of new Matcher(this.source, criteria).steps()) yield* ids;
  }

  *exchanges(criteria: Criteria = {}): Generator<Exchange> {
    for (const ids of this.groups(criteria, EXCHANGES_AT_ONCE)) {
      for (const { exchange } of readExchanges(this.source, ids)) yield exchange;
    }
  }

  /** Several times quicker than `exchanges`. A string kept from a summary holds on to those of its neighbours. */
  *summaries(criteria: Criteria = {}): Generator<Summary> {
    for (const ids of this.groups(criteria, SUMMARIES_AT_ONCE)) yield* readSummaries(this.source, ids);
  }

  exchange(id: number): Exchange | undefined {
    return readExchanges(this.source, [id])[0]?.exchange;
  }

  connection(id: number | undefined): Connection | undefined {
    const { db } = this.source;
    const stored = id === undefined ? undefined : db.text('json', 'FROM connections WHERE id = ?', [id]);
    return stored === undefined ? undefined : parseStored<Connection>(db, stored);
  }

  *connections(): Generator<Connection> {
    const { db } = this.source;
    const next = (after: number) => runAfter(db, after, EXCHANGES_AT_ONCE, 'connections');
    for (let run = next(0); run; run = next(run.to)) {
      yield* readColumns(db, [json('json')], run, { from: 'connections' })[0] as Connection[];
    }
  }

  /** A body as it is stored, in pieces of at most 1 MB. Give `BodyInfo.stored` as the limit to spare a query. */
  body(id: number, part: BodyPart, limit?: number): Generator<Buffer> {
    return bodyPieces(this.source.db, id, part, limit);
  }

  /** Empty when nothing is stored. */
  wholeBody(id: number, part: BodyPart, limit?: number): Buffer {
    return joined(this.body(id, part, limit));
  }

  /** A body decoded, as filters and search see it. */
  bodyText(exchange: Exchange, part: 'request' | 'response'): string | undefined {
    return storedText(this.source.db, exchange, part);
  }

  messages(id: number, offset = 0, limit = Infinity): Generator<Message> {
    return readMessages(this.source.db, id, offset, limit);
  }

  close(): void {
    this.source.db.close();
  }

  private *groups(criteria: Criteria, size: number): Generator<number[]> {
    for (const ids of new Matcher(this.source, criteria).steps()) yield* slices(ids, size);
  }
}

/** Runs synchronous work on a capture and closes it. */
export function withReader<T>(path: string, work: (reader: CaptureReader) => T): T {
  const reader = CaptureReader.open(path);
  try {
    return work(reader);
  } finally {
    reader.close();
  }
}
