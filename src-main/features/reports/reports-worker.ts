import { type Job, serve } from '../../base/workers/serve.ts';
import { bugReport } from './bug-report.ts';
import { RedactedCaptures } from './redacted-capture.ts';

const captures = new RedactedCaptures();

const functions = {
  markdown: ({ path, ids }: { path: string; ids: number[] }, job: Job): string =>
    captures.open(path, job.throwIfCancelled, (capture) => bugReport(capture, ids)),
};

export type ReportsFunctions = typeof functions;

serve(functions);
