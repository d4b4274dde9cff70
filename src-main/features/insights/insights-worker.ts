import { type Job, serve } from '../../base/workers/serve.ts';
import { analyze } from './analyze.ts';
import { compare } from './compare.ts';
import { readScript } from './experiment/script.ts';

const cancellable =
  <Input, Result>(work: (input: Input, checkCancelled: () => void) => Result) =>
  (input: Input, job: Job): Result =>
    work(input, job.throwIfCancelled);

const functions = { analyze: cancellable(analyze), compare: cancellable(compare), script: cancellable(readScript) };

export type InsightsFunctions = typeof functions;

serve(functions);
