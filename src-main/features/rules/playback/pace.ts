import { type Exchange, hasWholePace, mediaType } from '../../../../src-shared/model/index.ts';
import type { CaptureReader } from '../../../capture/store/capture-reader.ts';
import { contentCodings } from '../../../wire/content/index.ts';
import { headArrivedAt } from './turns.ts';

export type Pace = NonNullable<Exchange['pace']>;

const SLICE_MS = 20;
const MAX_SLICES = 4096;

export const isEventStream = ({ response }: Exchange): boolean =>
  response !== undefined && mediaType(response.headers) === 'text/event-stream';

/** Where each event that has data starts, and where the last of them ends. A comment goes with the event after it. */
function eventOffsets(bytes: Buffer): number[] {
  const offsets = [0];
  let hasData = false;
  for (const { 0: whole, 1: line = '', index } of bytes.toString('latin1').matchAll(/([^\r\n]*)(?:\r\n|\r|\n|$)/g)) {
    hasData ||= /^(?:\xef\xbb\xbf)?data(?::|$)/.test(line);
    if (line || !whole || !hasData) continue;
    offsets.push(index + whole.length);
    hasData = false;
  }
  return offsets;
}

/**
 * When each part of a stored response came. Without a recorded pace, events are timed by their messages, and any other
 * body is spread evenly over the time that it took.
 */
export function paceOf(reader: CaptureReader, exchange: Exchange, bytes: Buffer): Pace {
  const { pace, response, bodies, timings } = exchange;
  const encoded = contentCodings(response?.headers ?? []).length > 0;
  const decoded = bodies.response?.decoded;
  if (pace && hasWholePace(exchange) && !(encoded && decoded)) return pace;
  const total = timings.receive?.[1] ?? 0;
  if (isEventStream(exchange) && (!encoded || decoded)) {
    const starts = eventOffsets(bytes).slice(0, -1);
    const began = headArrivedAt(exchange);
    const times = Array.from(reader.messages(exchange.id), ({ at }) => at - began);
    const evenly = (index: number): number => (total * index) / Math.max(1, starts.length - 1);
    return starts.map((offset, index) => [offset, times.length ? (times[index] ?? total) : evenly(index)]);
  }
  const count = Math.min(Math.floor(total / SLICE_MS), MAX_SLICES, bytes.length);
  return Array.from({ length: count }, (_, at) => [
    Math.floor((bytes.length * at) / count),
    (total * (at + 1)) / count,
  ]);
}
