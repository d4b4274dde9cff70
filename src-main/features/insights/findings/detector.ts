import type { Fix } from '../../../../src-shared/api/insights.ts';
import { splitUrl } from '../../../../src-shared/model/index.ts';
import { formatCount } from '../../../../src-shared/quantities.ts';
import type { ConnectionFacts } from '../connection-facts.ts';
import type { Cost } from '../cost.ts';
import type { DetailReader } from '../detail-reader.ts';
import type { Caller, Row } from '../rows.ts';

/** A finding as its detector reports it, before `analyze` gives it the API's shape. */
export interface Detection {
  caller: Caller;
  cost: Cost;
  summary: string;
  /** What the cost's time is, to follow a duration: `of set-up`. */
  costOf: string;
  fix: Fix;
}

export interface Context {
  details: DetailReader;
  connections(ids: readonly number[]): Map<number, ConnectionFacts>;
  /** Whether an origin speaks HTTP/2, where a probe has found out. */
  probed: ReadonlyMap<string, boolean>;
  wantProbe(origin: string): void;
  /** Says what could not be judged. */
  remark(message: string): void;
}

/** Looks for one kind of finding: `see` gets every exchange in order of time, and then `finish` reports. */
export type Detector = (context: Context) => { see(row: Row): void; finish(): Iterable<Detection> };

const MAX_PATH = 80;

/** The path that stands for some others in a sentence. Its query is left out, as secrets ride there. */
export function pathOf(url: string): string {
  const path = splitUrl(url)?.target.split('?', 1)[0] ?? '/';
  return path.length > MAX_PATH ? `${path.slice(0, MAX_PATH - 1)}…` : path;
}

export const commonest = <Key>(counts: ReadonlyMap<Key, number>): [Key, number] | undefined =>
  [...counts].sort((a, b) => b[1] - a[1])[0];

export function increment<Key>(counts: Map<Key, number>, key: Key): void {
  counts.set(key, (counts.get(key) ?? 0) + 1);
}

/** `1 request was`, `2 requests were`. */
export const countWere = (count: number, noun: string, plural?: string): string =>
  `${formatCount(count, noun, plural)} ${count === 1 ? 'was' : 'were'}`;

/** When the response's body began to arrive, and how long that took. */
export function receiving({ startedAt, timings }: Pick<Row['summary'], 'startedAt' | 'timings'>): [number, number] {
  const [start, length] = timings.receive ?? [0, 0];
  return [startedAt + start, length];
}
