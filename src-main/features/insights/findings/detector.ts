import type { Fix } from '../../../../src-shared/api/insights.ts';
import { splitUrl } from '../../../../src-shared/model/index.ts';
import { formatCount } from '../../../../src-shared/quantities.ts';
import type { ConnectionFacts } from '../connection-facts.ts';
import type { Evidence } from '../evidence.ts';
import type { Row, Talker } from '../rows.ts';
import type { Tally } from '../tally.ts';

export interface Accusation {
  talker: Talker;
  tally: Tally;
  summary: string;
  /** What the tally's time is, to follow a duration: `of set-up`. */
  costOf: string;
  fix: Fix;
}

export interface Context {
  evidence: Evidence;
  connections(ids: readonly number[]): Map<number, ConnectionFacts>;
  /** Whether an origin speaks HTTP/2, where a probe has found out. */
  probed: ReadonlyMap<string, boolean>;
  wantProbe(origin: string): void;
  /** Says what could not be judged. */
  remark(message: string): void;
}

/** Is shown every exchange that a client sent to an origin, in order of time, and then gives its verdict. */
export type Detector = (context: Context) => { see(row: Row): void; finish(): Iterable<Accusation> };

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
