import { MAX_TRACED, type Occurrence, type Trace } from '../../../src-shared/api/flows.ts';
import {
  type ByteString,
  type Exchange,
  hostOf,
  mediaType,
  onWire,
  readable,
} from '../../../src-shared/model/index.ts';
import { bodySource } from '../decode/stored-body.ts';
import type { CaptureReader } from '../store/capture-reader.ts';
import { runAfter, slices } from '../store/query/columns.ts';
import { EXCHANGES_AT_ONCE, readExchanges } from '../store/query/exchanges.ts';
import { bodyCandidates, headCandidates, withMessages } from './candidates.ts';
import { isMedia } from './message-text.ts';
import { type Match, ValueSearch } from './search.ts';

type Side = 'request' | 'response';

const ROWS_AT_ONCE = 512;
const MAX_BODY_BYTES = 64 * 1024 * 1024;
const CONTEXT = 32;
const MAX_SHOWN = 120;

function* textsOf(
  reader: CaptureReader,
  exchange: Exchange,
  side: Side,
  withBody: boolean,
): Generator<[string, ByteString]> {
  const { id, request, bodies, messageCount = 0 } = exchange;
  const headers = exchange[side]?.headers ?? [];
  if (side === 'request') yield ['URL', request.target];
  for (const [name, value] of [...headers, ...(exchange[`${side}Trailers`] ?? [])]) yield [`${name} header`, value];
  const stored = Math.min(bodies[side]?.stored ?? 0, MAX_BODY_BYTES);
  if (withBody && stored && !isMedia(mediaType(headers))) {
    const { bytes } = bodySource(exchange, side, reader.wholeBody(id, side, stored), MAX_BODY_BYTES);
    yield ['body', bytes.toString('latin1')];
  }
  for (const { from, data } of reader.messages(id, 0, messageCount))
    if ((from === 'client') === (side === 'request')) yield ['message', Buffer.from(data).toString('latin1')];
}

function occurrenceOf(
  exchange: Exchange,
  place: string,
  text: ByteString,
  { start, end, encodings }: Match,
): Occurrence {
  const { id, url, request, response, startedAt } = exchange;
  const shown = (from: number, to: number): string => readable(text.slice(Math.max(0, from), to));
  const match = end - start > MAX_SHOWN ? `${shown(start, start + MAX_SHOWN)}…` : shown(start, end);
  const excerpt = { before: shown(start - CONTEXT, start), match, after: shown(end, end + CONTEXT) };
  // A clone, because a slice would keep the whole body alive.
  return structuredClone({
    id,
    method: request.method,
    url,
    status: response?.status,
    startedAt,
    place,
    encodings,
    ...excerpt,
  });
}

/** Finds the response that first gave a value and the requests that carried it. It blocks, so it belongs in a worker. */
export function trace(reader: CaptureReader, value: string, checkCancelled: () => void): Trace {
  const { db } = reader.source;
  const search = new ValueSearch(onWire(value));
  const result: Trace = { carriers: [], ids: [], hosts: [] };
  const hosts = new Map<string, number>();

  function look(exchange: Exchange, side: Side, withBody: boolean): (() => Occurrence) | undefined {
    for (const [place, text] of textsOf(reader, exchange, side, withBody)) {
      const match = search.find(text);
      if (match) return () => occurrenceOf(exchange, place, text, match);
    }
    return undefined;
  }

  const last = db.integer('max(id)', 'FROM exchanges') ?? 0;
  for (let run = runAfter(db, 0, ROWS_AT_ONCE); run && run.from <= last; run = runAfter(db, run.to, ROWS_AT_ONCE)) {
    const requests = new Set(bodyCandidates(db, run, 'request', search));
    const responses = new Set(result.givenBy ? [] : bodyCandidates(db, run, 'response', search));
    const all = new Set([...headCandidates(db, run, search), ...withMessages(db, run), ...requests, ...responses]);
    checkCancelled();
    for (const ids of slices(
      [...all].sort((a, b) => a - b),
      EXCHANGES_AT_ONCE,
    )) {
      for (const { exchange } of readExchanges(reader.source, ids)) {
        checkCancelled();
        const carried = look(exchange, 'request', requests.has(exchange.id));
        if (!result.givenBy) result.givenBy = look(exchange, 'response', responses.has(exchange.id))?.();
        if (!carried) continue;
        const host = hostOf(exchange.request);
        hosts.set(host, (hosts.get(host) ?? 0) + 1);
        if (result.ids.push(exchange.id) <= MAX_TRACED) result.carriers.push(carried());
      }
    }
  }
  return { ...result, hosts: [...hosts].map(([host, requests]) => ({ host, requests })) };
}
