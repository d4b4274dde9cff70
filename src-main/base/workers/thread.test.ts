import { expect, onTestFinished, test } from 'vitest';
import { UserError } from '../../../src-shared/user-error.ts';
import type { Sample } from './testing/sample-worker.ts';
import path from './testing/sample-worker.ts?modulePath';
import { Thread, type ThreadOptions } from './thread.ts';

function start(options?: ThreadOptions) {
  const thread = new Thread<Sample>(path, options);
  onTestFinished(() => thread.close());
  return thread;
}

test('moves buffers to the worker and back', async () => {
  const bytes = Uint8Array.of(1, 2, 3);
  expect(await start().call('reverse', bytes, { transfer: [bytes.buffer] })).toEqual(Uint8Array.of(3, 2, 1));
  expect(bytes.length).toBe(0);
});

test('cancels a function that never yields', async () => {
  const abort = new AbortController();
  const call = start().call('spin', undefined, { signal: abort.signal, onProgress: () => abort.abort() });
  await expect(call).rejects.toMatchObject({ code: 'cancelled' });
});

test('a UserError keeps its class, message and code', async () => {
  const call = start().call('refuse', undefined);
  await expect(call).rejects.toBeInstanceOf(UserError);
  await expect(call).rejects.toMatchObject({ message: 'No.', code: 'refused' });
});

test('a crash rejects its calls, and the next call gets a new worker', async () => {
  const thread = start();
  const first = await thread.call('threadId', undefined);
  await expect(thread.call('crash', undefined)).rejects.toThrow(/boom/);
  expect(await thread.call('threadId', undefined)).not.toBe(first);
});

test('terminate stops a function that ignores cancelling', async () => {
  const thread = start();
  const call = thread.call('spin', undefined, { onProgress: () => thread.terminate() });
  await expect(call).rejects.toMatchObject({ code: 'worker-stopped' });
});

test('an idle worker ends, and a closed thread refuses calls', async () => {
  const thread = start({ idleMs: 1 });
  await thread.call('threadId', undefined);
  await expect.poll(() => thread.started).toBe(false);
  await thread.close();
  await expect(thread.call('threadId', undefined)).rejects.toMatchObject({ code: 'closed' });
});
