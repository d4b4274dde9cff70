import { type MessagePort, parentPort } from 'node:worker_threads';
import { codeOf, messageOf, UserError } from '../../../src-shared/user-error.ts';
import type { FromWorker, Job, ToWorker, WorkerFunctions } from './protocol.ts';

export type { Job } from './protocol.ts';

/**
 * Offers functions to the `Thread` that started this worker. Calls start in the order they were made.
 * `onClose` runs after the last of them has ended.
 *
 *     const functions = { count: (input: { path: string }, job: Job<number>) => … };
 *     export type Counter = typeof functions;
 *     serve(functions);
 */
export function serve(functions: WorkerFunctions, onClose?: () => void): void {
  const port = parentPort;
  if (!port) throw new Error('serve() runs only in a worker thread.');
  const running = new Set<Promise<void>>();
  port.on('message', async (message: ToWorker) => {
    if (message.type === 'close') {
      await Promise.all(running);
      onClose?.();
      // In a worker this ends the thread alone, whatever timers a function left behind.
      process.exit(0);
    }
    const call = answer(port, functions, message);
    running.add(call);
    await call;
    running.delete(call);
  });
}

async function answer(
  port: MessagePort,
  functions: WorkerFunctions,
  { id, name, input, cancelFlag }: Extract<ToWorker, { type: 'call' }>,
): Promise<void> {
  const send = (message: FromWorker, buffers?: ArrayBuffer[]): void => port.postMessage(message, buffers);
  const moved: ArrayBuffer[] = [];
  const job: Job<unknown> = {
    get cancelled() {
      return cancelFlag !== undefined && Atomics.load(cancelFlag, 0) !== 0;
    },
    throwIfCancelled() {
      if (job.cancelled) throw new UserError('Cancelled.', 'cancelled');
    },
    report: (value) => send({ type: 'progress', id, value }),
    terminateAfter: (ms, message) => send({ type: 'deadline', id, ms, message }),
    transfer: (...buffers) => void moved.push(...buffers),
  };
  try {
    const run = functions[name];
    if (!run) throw new Error(`The worker has no function named ${name}.`);
    send({ type: 'result', id, value: await run(input as never, job) }, moved);
  } catch (error) {
    const stack = error instanceof Error ? error.stack : undefined;
    const forUser = error instanceof UserError;
    send({ type: 'error', id, error: { forUser, message: messageOf(error), code: codeOf(error), stack } });
  }
}
