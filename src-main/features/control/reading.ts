import type { PageQuery } from '../../../src-shared/api/control.ts';
import type { ExchangeDetail, ExchangeSummary, StreamMessage } from '../../../src-shared/api/exchange-shapes.ts';
import { BODY_PARTS, type BodyPart, type Exchange } from '../../../src-shared/model/index.ts';
import { bodySource, storedPart } from '../../capture/decode/stored-body.ts';
import type { Entry } from '../../capture/formats/entry.ts';
import type { CaptureReader, Criteria } from '../../capture/store/capture-reader.ts';
import { Matcher } from '../../capture/store/query/matcher.ts';
import { readSummaries } from '../../capture/store/query/summaries.ts';
import { publicDetail, publicMessage } from './detail.ts';
import { noSuchExchange, publicSummary } from './summary.ts';

const MAX_PAGE_BYTES = 16 * 1024 * 1024;

/** Called between the steps of a scan, to yield the thread or to throw. */
export type Pause = () => Promise<void>;

/** The matching ids past `beyond`, a step at a time, rising or falling. Only the steps that are taken cost time. */
function* stepsFrom(
  { source }: CaptureReader,
  criteria: Criteria,
  falling: boolean,
  beyond?: number,
): Generator<number[]> {
  const matcher = new Matcher(source, criteria);
  const next = (past: number): number | undefined =>
    source.db.integer(falling ? 'max(id)' : 'min(id)', `FROM exchanges WHERE id ${falling ? '<' : '>'} ?`, [past]);
  let near = next(beyond ?? (falling ? Number.MAX_SAFE_INTEGER : 0));
  while (near !== undefined) {
    const far = near + (falling ? -1 : 1) * (matcher.stride - 1);
    const ids = matcher.match({ from: Math.min(near, far), to: Math.max(near, far) });
    yield falling ? ids.reverse() : ids;
    near = next(far);
  }
}

/** Summaries in the order of these ids. */
function summariesOf({ source }: CaptureReader, ids: number[]): ExchangeSummary[] {
  if (ids.length === 0) return [];
  const rising = [...ids].sort((a, b) => a - b);
  const byId = new Map(readSummaries(source, rising).map((summary) => [summary.id, publicSummary(summary)]));
  return ids.flatMap((id) => byId.get(id) ?? []);
}

export async function readPage(
  reader: CaptureReader,
  { filter, limit, order, cursor }: PageQuery,
  pause?: Pause,
): Promise<{ exchanges: ExchangeSummary[]; next: string | null }> {
  let ids: number[] = [];
  for (const step of stepsFrom(reader, { filter }, order === 'newest', cursor ? Number(cursor) : undefined)) {
    ids = ids.concat(step);
    if (ids.length > limit) break;
    await pause?.();
  }
  return { exchanges: summariesOf(reader, ids.slice(0, limit)), next: ids.length > limit ? `${ids[limit - 1]}` : null };
}

/** The first exchange after an id that meets the criteria and has ended. */
export async function firstEnded(
  reader: CaptureReader,
  criteria: Criteria,
  after: number,
  pause: Pause,
): Promise<ExchangeSummary | undefined> {
  for (const step of stepsFrom(reader, criteria, false, after)) {
    for (const id of step) {
      const [summary] = summariesOf(reader, [id]);
      if (summary && summary.state !== 'pending') return summary;
    }
    await pause();
  }
  return undefined;
}

/** Those of these exchanges that match, in the same order. */
export function readMatching(reader: CaptureReader, filter: string, ids: number[]): ExchangeSummary[] {
  const matching = new Set(reader.ids({ filter, ids }));
  return summariesOf(
    reader,
    ids.filter((id) => matching.has(id)),
  );
}

function exchangeIn(reader: CaptureReader, id: number): Exchange {
  const exchange = reader.exchange(id);
  if (!exchange) throw noSuchExchange(id);
  return exchange;
}

export function readDetail(reader: CaptureReader, id: number, maxBodyBytes: number): ExchangeDetail {
  // The summary first: if the exchange ends in between, a pending state beside a whole body does no harm.
  const [summary] = summariesOf(reader, [id]);
  if (!summary) throw noSuchExchange(id);
  const exchange = exchangeIn(reader, id);
  const bytes: Entry['bytes'] = {};
  for (const part of BODY_PARTS) {
    const info = exchange.bodies[part];
    if (info) bytes[part] = reader.wholeBody(id, part, info.stored);
  }
  return publicDetail(summary, { exchange, bytes }, maxBodyBytes);
}

export function readBody(reader: CaptureReader, id: number, part: BodyPart, raw: boolean): Buffer {
  const exchange = exchangeIn(reader, id);
  const held = storedPart(exchange, part);
  const stored = reader.wholeBody(id, held, exchange.bodies[held]?.stored ?? 0);
  return raw ? stored : bodySource(exchange, part, stored).bytes;
}

export function readMessages(
  reader: CaptureReader,
  id: number,
  offset: number,
  limit: number,
): { messages: StreamMessage[]; total: number } {
  const total = exchangeIn(reader, id).messageCount ?? 0;
  const messages: StreamMessage[] = [];
  let bytes = 0;
  for (const message of reader.messages(id, offset, limit)) {
    messages.push(publicMessage(message));
    bytes += message.data.length;
    if (bytes > MAX_PAGE_BYTES) break;
  }
  return { messages, total };
}
