import { constants } from 'node:os';
import type { ImportReport, JobProgress } from '../../../src-shared/api/files.ts';
import { formatCount } from '../../../src-shared/quantities.ts';
import { codeOf } from '../../../src-shared/user-error.ts';
import type { JobOptions } from '../../capture/formats/file-jobs.ts';
import { exit } from './exit.ts';
import { onStopSignal } from './stop-signals.ts';
import { warn } from './terminal.ts';

const ERASE_LINE = '\r\x1b[K';

/**
 * Runs a command's work on files. A stop signal cancels it, so that no half-written file stays behind.
 * `step` gives the options of one job, whose progress shows on a terminal under the verb.
 */
export async function withFileJobs(
  work: (step: (verb: string) => JobOptions, signal: AbortSignal) => Promise<void>,
): Promise<void> {
  const stop = new AbortController();
  onStopSignal((signal) => {
    process.exitCode = 128 + (constants.signals[signal] ?? 0);
    stop.abort();
  });
  const step = (verb: string): JobOptions => ({
    signal: stop.signal,
    onProgress({ count, fraction }: JobProgress) {
      const line = `${verb} ${Math.floor(fraction * 100)}%, ${formatCount(count, 'entry', 'entries')}`;
      if (count > 0 && process.stderr.isTTY) process.stderr.write(ERASE_LINE + line);
    },
  });
  try {
    await work(step, stop.signal);
  } catch (error) {
    eraseProgress();
    if (!stop.signal.aborted || !['cancelled', 'ABORT_ERR'].includes(codeOf(error) ?? '')) throw error;
  }
  // Output that nobody reads would otherwise keep the process waiting.
  if (stop.signal.aborted) await exit();
}

export function eraseProgress(): void {
  if (process.stderr.isTTY) process.stderr.write(ERASE_LINE);
}

export function warnOfProblems(report: ImportReport | undefined): void {
  eraseProgress();
  for (const problem of report?.problems ?? []) warn(problem);
}
