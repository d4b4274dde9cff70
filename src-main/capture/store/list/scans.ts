import type { SearchHit } from '../../../../src-shared/api/traffic.ts';
import type { Job } from '../../../base/workers/serve.ts';
import { CaptureReader } from '../capture-reader.ts';
import { bodyTexts } from '../query/body-texts.ts';
import { slices } from '../query/columns.ts';
import { EXCHANGES_AT_ONCE, readExchanges } from '../query/exchanges.ts';
import { type Criteria, Matcher } from '../query/matcher.ts';
import { finderFor, hitsIn, type SearchSpec } from '../query/search.ts';
import { TimeSlice } from './time-slice.ts';

const MAX_HITS = 2000;
const REPORT_MS = 100;

export interface SearchProgress {
  hits: SearchHit[];
  done: number;
  total: number;
}

interface Scan {
  path: string;
  criteria: Criteria;
}

/** Runs work that reads through a capture, on a reader of its own. */
export async function scanning<T>(
  path: string,
  work: (reader: CaptureReader, slice: TimeSlice) => Promise<T>,
): Promise<T> {
  const reader = CaptureReader.open(path);
  const slice = new TimeSlice();
  try {
    return await work(reader, slice);
  } finally {
    slice.end();
    reader.close();
  }
}

/** Stops early when cancelled. */
async function matching(reader: CaptureReader, criteria: Criteria, slice: TimeSlice, job: Job): Promise<number[]> {
  const ids: number[] = [];
  for (const step of new Matcher(reader.source, criteria).steps()) {
    if (job.cancelled) break;
    for (const id of step) ids.push(id);
    if (slice.due) await slice.yield();
  }
  return ids;
}

export function select({ path, criteria }: Scan, job: Job): Promise<number[]> {
  return scanning(path, async (reader, slice) => {
    const ids = await matching(reader, criteria, slice, job);
    job.throwIfCancelled();
    return ids;
  });
}

export function search(
  { path, criteria, ...spec }: Scan & SearchSpec,
  job: Job<SearchProgress>,
): Promise<{ hits: number; stopped?: 'cancelled' | 'limit' }> {
  const find = finderFor(spec);
  return scanning(path, async (reader, slice) => {
    const ids = await matching(reader, criteria, slice, job);
    const progress: SearchProgress = { hits: [], done: 0, total: ids.length };
    let hits = 0;
    let reportedAt = 0;
    const report = (): void => {
      job.report(progress);
      progress.hits = [];
      reportedAt = performance.now();
    };
    const stopped = () =>
      job.cancelled ? 'cancelled' : hits >= MAX_HITS && progress.done < ids.length ? 'limit' : undefined;
    for (const some of slices(ids, EXCHANGES_AT_ONCE)) {
      const bodyText = bodyTexts(reader.source.db, some);
      for (const stored of readExchanges(reader.source, some)) {
        if (stopped()) break;
        const found = hitsIn(reader, bodyText, stored, find);
        progress.hits.push(...found);
        hits += found.length;
        progress.done++;
        if (performance.now() - reportedAt > REPORT_MS) report();
        if (slice.due) await slice.yield();
      }
      if (stopped()) break;
    }
    report();
    return { hits, stopped: stopped() };
  });
}
