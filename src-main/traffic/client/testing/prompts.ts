import { expect } from 'vitest';

/** Waits until just one prompt is open. */
export async function nextPrompt(engine) {
  await expect.poll(() => engine.call('prompts.list')).toHaveLength(1);
  return (await engine.call('prompts.list'))[0];
}
