import { UserError } from '../../../src-shared/user-error.ts';
import { type Job, serve } from '../../base/workers/serve.ts';
import { type RedactedCapture, RedactedCaptures } from '../../features/reports/redacted-capture.ts';
import type { Answer } from './answers/answer.ts';
import { compare } from './answers/compare.ts';
import { findings } from './answers/findings.ts';
import { list } from './answers/list.ts';
import { read } from './answers/read.ts';
import { replayed } from './answers/replayed.ts';
import { trace } from './answers/trace.ts';

/** For finding secrets, and again for answering. MCP clients give up on a tool after a minute. */
const STEP_MS = 20_000;

const captures = new RedactedCaptures();

function timer(job: Job): () => boolean {
  const end = performance.now() + STEP_MS;
  return () => {
    job.throwIfCancelled();
    return performance.now() > end;
  };
}

/** Every answer is made from a redacted capture. */
const redacted =
  <Query, Result = Answer>(answer: (capture: RedactedCapture, query: Query, expired: () => boolean) => Result) =>
  ({ path, query }: { path: string; query: Query }, job: Job): Result => {
    const expired = timer(job);
    const onProgress = (fraction: number): void => {
      if (!expired()) return;
      const done = `${Math.floor(fraction * 100)}%`;
      throw new UserError(
        `Tapline is still reading this large capture for secrets to redact (${done}). Ask again, and it goes on from there.`,
        'busy',
      );
    };
    return captures.open(path, onProgress, (capture) => answer(capture, query, timer(job)));
  };

const functions = {
  /** Reads the capture for secrets before any question comes, until it is cancelled or a step's time is up. */
  prepare: redacted<undefined, void>(() => {}),
  list: redacted(list),
  read: redacted(read),
  trace: redacted(trace),
  findings: redacted(findings),
  compare: redacted(compare),
  replayed: redacted(replayed),
};

export type AnswerFunctions = typeof functions;

serve(functions);
