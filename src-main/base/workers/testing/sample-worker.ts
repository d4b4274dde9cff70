import { threadId } from 'node:worker_threads';
import { UserError } from '../../../../src-shared/user-error.ts';
import { type Job, serve } from '../serve.ts';

const functions = {
  threadId: () => threadId,
  reverse(bytes: Uint8Array<ArrayBuffer>, job: Job) {
    job.transfer(bytes.buffer);
    return bytes.reverse();
  },
  spin(_: undefined, job: Job<string>) {
    job.report('spinning');
    for (;;) job.throwIfCancelled();
  },
  refuse() {
    throw new UserError('No.', 'refused');
  },
  crash: () =>
    new Promise(() =>
      setImmediate(() => {
        throw new Error('boom');
      }),
    ),
};
export type Sample = typeof functions;
serve(functions);
