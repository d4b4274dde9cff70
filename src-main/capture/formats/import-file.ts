import type { ImportReport, JobProgress } from '../../../src-shared/api/files.ts';
import { codeOf, messageOf, UserError } from '../../../src-shared/user-error.ts';
import { fileError } from '../../base/files/file-error.ts';
import type { Job } from '../../base/workers/serve.ts';
import { openAsStored } from '../store/file/open.ts';
import type { Entry, PendingEntry } from './entry.ts';
import { EntryWriter } from './entry-writer.ts';
import { pacedProgress } from './progress.ts';
import { type Reading, readFile } from './read-file.ts';

export interface ImportRequest {
  path: string;
  /** Where the capture goes, unless the file is a plain capture already. */
  to: string;
  /** Where a gzipped archive may be unpacked. The caller removes it. */
  spare: string;
}

/** Past this many bad entries with no good one, the file is taken for something else. */
const MAX_BAD_AT_START = 1000;
const MAX_LISTED_PROBLEMS = 100;

function cannotOpen(path: string, error: unknown): UserError {
  if (!(error instanceof UserError)) return fileError('open', path, error);
  return new UserError(`Cannot open ${path}: ${error.message}.`, error.code, { cause: error });
}

/** The good entries of a file. A fault of the whole file is thrown if nothing came before it, and otherwise reported. */
async function* goodEntries(
  path: string,
  reading: Reading,
  report: ImportReport,
  job: Job<JobProgress>,
): AsyncGenerator<Entry> {
  const progress = pacedProgress(job);
  const understood = async (pending: PendingEntry): Promise<Entry | undefined> => {
    try {
      return await pending();
    } catch (error) {
      const entry = report.count + ++report.skipped;
      if (report.skipped <= MAX_LISTED_PROBLEMS)
        report.problems.push(`Entry ${entry} was left out: ${messageOf(error)}.`);
      return undefined;
    }
  };
  try {
    for await (const pending of reading.entries) {
      progress(report.count, reading.progress());
      const entry = await understood(pending);
      if (entry) {
        report.count++;
        yield entry;
      } else if (report.count === 0 && report.skipped >= MAX_BAD_AT_START) break;
    }
  } catch (error) {
    if (codeOf(error) === 'cancelled') throw error;
    if (report.count === 0 || codeOf(error) === 'too-large') throw cannotOpen(path, error);
    report.problems.unshift(
      `The file could not be read past entry ${report.count + report.skipped}: ${messageOf(error)}.`,
    );
  }
  if (report.count === 0 && report.skipped > 0) {
    throw new UserError(
      `Cannot open ${path}: none of its entries can be read as ${reading.format}. ${report.problems[0]}`,
      'damaged',
    );
  }
}

/** A capture that was unpacked is checked here, where its fault can be told under the name that the user knows. */
function checkedCapture(capture: string, path: string): { capture: string } {
  try {
    openAsStored(capture).db.close();
    return { capture };
  } catch (error) {
    throw new UserError(
      messageOf(error).replace(capture, () => path),
      codeOf(error),
      { cause: error },
    );
  }
}

/** Gives the path of a capture with what the file holds, and a report if it had to be converted. */
export async function importFile(
  { path, to, spare }: ImportRequest,
  job: Job<JobProgress>,
): Promise<{ capture: string; report?: ImportReport }> {
  const warnings = new Set<string>();
  const reading = await readFile(path, spare, (message) => warnings.add(message)).catch((error: unknown) => {
    throw cannotOpen(path, error);
  });
  if ('capture' in reading) return checkedCapture(reading.capture, path);
  const report: ImportReport = { format: reading.format, count: 0, skipped: 0, problems: [] };
  let writer: EntryWriter | undefined;
  try {
    writer = new EntryWriter(to);
    for await (const entry of goodEntries(path, reading, report, job)) writer.add(entry);
    writer.finish();
  } finally {
    writer?.abort();
    reading.close();
  }
  const unlisted = report.skipped - MAX_LISTED_PROBLEMS;
  if (unlisted > 0) report.problems.push(`${unlisted} more were left out.`);
  return { capture: to, report: { ...report, problems: [...warnings, ...report.problems] } };
}
