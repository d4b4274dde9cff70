import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { bundleWorkers } from './scripts/bundle-workers.ts';

const EVERYDAY = ['{src-main,src-renderer,src-shared,certs,e2e}/**/*.test.ts'];
/** These take minutes and need the npm registry. */
const INSTALL = ['e2e/install/*.test.ts'];

export default defineConfig(({ mode }) => ({
  plugins: [bundleWorkers()],
  cacheDir: 'out/.vite',
  test: {
    ...(mode === 'install' ? { include: INSTALL, fileParallelism: false } : { include: EVERYDAY, exclude: INSTALL }),
    // Tests mostly wait on sockets, so two cores can run two files.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    testTimeout: 30_000,
    hookTimeout: 30_000,
    expect: { poll: { timeout: 15_000, interval: 20 } },
  },
}));
