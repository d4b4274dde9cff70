import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { createCore } from '../core/create-core.ts';
import type { EngineOptions } from '../core/options.ts';

/** A folder that is removed when the test ends, after whatever the test registers later has been closed. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'tapline-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

export function testCore(options: Partial<EngineOptions> = {}) {
  return createCore({ ...options, dataDir: options.dataDir ?? scratchFolder() });
}
