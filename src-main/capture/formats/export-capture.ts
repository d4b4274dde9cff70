import { closeSync, openSync, writeFileSync } from 'node:fs';
import type { ExportResult, JobProgress } from '../../../src-shared/api/files.ts';
import type { Job } from '../../base/workers/serve.ts';
import { CaptureReader, type Criteria } from '../store/capture-reader.ts';
import { AtomicFile } from '../store/file/atomic-file.ts';
import type { Entry } from './entry.ts';
import { EntryWriter } from './entry-writer.ts';
import { harText } from './har/writer.ts';
import { pacedProgress } from './progress.ts';
import { secretsOf } from './redact/capture.ts';
import { redactEntry } from './redact/entry.ts';
import { decodeBodies, storedEntries } from './stored-entries.ts';

export interface ExportSource {
  /** The capture's path. */
  capture: string;
  criteria: Criteria;
  redact: boolean;
}

export interface ExportRequest extends ExportSource {
  to: string;
  format: 'har' | 'tapline';
}

const CHUNK_CHARACTERS = 64 * 1024;

function* prepared(
  { capture, criteria, redact }: ExportSource,
  decode: boolean,
  result: ExportResult,
  job?: Job<JobProgress>,
): Generator<Entry> {
  const reader = CaptureReader.open(capture);
  try {
    const progress = job && pacedProgress(job);
    const total = job ? reader.count(criteria) : 0;
    const readFirst = job && redact ? reader.count() : 0;
    const fraction = (done: number): number => Math.min(1, done / (readFirst + total || 1));
    const known = redact ? secretsOf(reader, (done) => progress?.(0, fraction(done))) : undefined;
    for (const entry of storedEntries(reader, criteria)) {
      progress?.(result.count, fraction(readFirst + result.count));
      if (decode || redact) decodeBodies(entry, redact);
      if (known) result.redacted += redactEntry(entry, known);
      result.count++;
      yield entry;
    }
  } finally {
    reader.close();
  }
}

/** A HAR in chunks. The first comes only once the capture has been opened and the filter understood. */
export function* harChunks(
  source: ExportSource,
  result: ExportResult = { count: 0, redacted: 0 },
  job?: Job<JobProgress>,
): Generator<string> {
  let chunk = '';
  for (const text of harText(prepared(source, true, result, job))) {
    chunk += text;
    if (chunk.length < CHUNK_CHARACTERS) continue;
    yield chunk;
    chunk = '';
  }
  yield chunk;
}

/** A draft also refuses to replace a capture that is being recorded. */
function writeChunks(path: string, chunks: Iterable<string>): void {
  const draft = new AtomicFile(path);
  draft.attempt(() => {
    const file = openSync(draft.path, 'r+');
    try {
      for (const chunk of chunks) writeFileSync(file, chunk);
    } finally {
      closeSync(file);
    }
  });
  draft.publish();
}

/** Writes a file whole or not at all. */
export function exportCapture(request: ExportRequest, job: Job<JobProgress>): ExportResult {
  const result = { count: 0, redacted: 0 };
  if (request.format === 'har') {
    writeChunks(request.to, harChunks(request, result, job));
    return result;
  }
  const writer = new EntryWriter(request.to);
  try {
    for (const entry of prepared(request, false, result, job)) writer.add(entry);
    writer.finish();
  } finally {
    writer.abort();
  }
  return result;
}
