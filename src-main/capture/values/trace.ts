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

interface Found {
  place: string;
  text: ByteString;
  match: Match;
}

/** The first place where one side of an exchange has the value. `mayBeInBody` is asked only if its head does not. */
function findIn(
  reader: CaptureReader,
  search: ValueSearch,
  exchange: Exchange,
  side: Side,
  mayBeInBody: (id: number) => boolean,
): Found | undefined {
  const { id, request, bodies, messageCount = 0 } = exchange;
  const look = (place: string, text: ByteString, suffix = ''): Found | undefined => {
    const match = search.find(text);
    return match && { place: place + suffix, text, match };
  };
  const headers = exchange[side]?.headers ?? [];
  const trailers = side === 'request' ? exchange.requestTrailers : exchange.responseTrailers;
  let found = side === 'request' ? look('URL', request.target) : undefined;
  for (const [name, value] of trailers ? [...headers, ...trailers] : headers) found ??= look(name, value, ' header');
  if (found) return found;
  const stored = Math.min(bodies[side]?.stored ?? 0, MAX_BODY_BYTES);
  if (stored && mayBeInBody(id) && !isMedia(mediaType(headers))) {
    const { bytes } = bodySource(exchange, side, reader.wholeBody(id, side, stored), MAX_BODY_BYTES);
    found = look('body', bytes.toString('latin1'));
  }
  if (found || messageCount === 0) return found;
  for (const { from, data } of reader.messages(id, 0, messageCount)) {
    if ((from === 'client') === (side === 'request')) found = look('message', Buffer.from(data).toString('latin1'));
    if (found) break;
  }
  return found;
}

function occurrenceOf(exchange: Exchange, { place, text, match: found }: Found): Occurrence {
  const { start, end, encodings } = found;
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

  /** Whether most of the last run carried it, as with a cookie. Ruling exchanges out would then only cost time. */
  let common = false;

  const last = db.integer('max(id)', 'FROM exchanges') ?? 0;
  for (let run = runAfter(db, 0, ROWS_AT_ONCE); run && run.from <= last; run = runAfter(db, run.to, ROWS_AT_ONCE)) {
    const { from, to } = run;
    let requests: Set<number> | undefined;
    const inRequests = (): Set<number> => (requests ??= new Set(bodyCandidates(db, { from, to }, 'request', search)));
    const responses = new Set(result.givenBy ? [] : bodyCandidates(db, run, 'response', search));
    const all = common
      ? Array.from({ length: ROWS_AT_ONCE }, (_, at) => from + at)
      : [...new Set([...headCandidates(db, run, search), ...withMessages(db, run), ...inRequests(), ...responses])];
    const before = result.ids.length;
    checkCancelled();
    for (const ids of slices(
      all.sort((a, b) => a - b),
      EXCHANGES_AT_ONCE,
    )) {
      for (const { exchange } of readExchanges(reader.source, ids)) {
        checkCancelled();
        const carried = findIn(reader, search, exchange, 'request', (id) => inRequests().has(id));
        const given = !result.givenBy && findIn(reader, search, exchange, 'response', (id) => responses.has(id));
        if (given) result.givenBy = occurrenceOf(exchange, given);
        if (!carried) continue;
        const host = hostOf(exchange.request);
        hosts.set(host, (hosts.get(host) ?? 0) + 1);
        if (result.ids.push(exchange.id) <= MAX_TRACED) result.carriers.push(occurrenceOf(exchange, carried));
      }
    }
    common = result.ids.length - before > ROWS_AT_ONCE * 0.75;
  }
  return { ...result, hosts: [...hosts].map(([host, requests]) => ({ host, requests })) };
}
