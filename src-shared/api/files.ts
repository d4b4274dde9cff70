import { z } from 'zod';
import { call } from './call.ts';
import type { CaptureInfo } from './captures.ts';
import { selection } from './traffic.ts';

export interface ImportReport {
  /** As `HAR` or `Fiddler`. */
  format: string;
  /** Entries that were loaded, and that were left out. */
  count: number;
  skipped: number;
  /** What was wrong with the file, a sentence each. */
  problems: string[];
}

export interface OpenedFile {
  capture: CaptureInfo;
  /** Absent for a Tapline capture, which needs no converting. */
  report?: ImportReport;
}

export interface ExportResult {
  count: number;
  /** How many secrets were taken out. */
  redacted: number;
}

export interface JobProgress {
  /** Entries so far. */
  count: number;
  /** From 0 to 1. */
  fraction: number;
}

/** The caller's name for a piece of work, under which it is reported and can be cancelled. */
const job = z.string().optional();

export const filesApi = {
  /** Opens a file of any supported format beside the live capture. If cancelled, it fails with the code `cancelled`. */
  'files.open': call(z.object({ path: z.string(), job })).returns<OpenedFile>(),
  /** Takes the file that was last opened from outside the inspector, as by `tapline FILE`, if none has shown it yet. */
  'files.takeOpened': call(z.void()).returns<OpenedFile | undefined>(),
  'files.export': call(
    z.object({
      selection,
      path: z.string(),
      format: z.enum(['har', 'tapline']).default('har'),
      redact: z.boolean().default(false),
      job,
    }),
  ).returns<ExportResult>(),
  'files.cancel': call(z.object({ job: z.string() })).returns(),
};

export interface FilesEvents {
  /** Sent while an import or export runs. `name` is its file's. */
  'files.progress': JobProgress & { job: string; kind: 'import' | 'export'; name: string };
  'files.ended': { job: string };
  /** `files.takeOpened` has something. */
  'files.opened': Record<never, never>;
}
