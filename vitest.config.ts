import { defineConfig } from 'vitest/config';
import { bundleWorkers } from './scripts/bundle-workers.ts';

export default defineConfig({
  plugins: [bundleWorkers()],
  cacheDir: 'out/.vite',
  test: {
    include: ['{src-main,src-renderer,src-shared,certs,e2e}/**/*.test.ts'],
    testTimeout: 30_000,
    hookTimeout: 30_000,
    expect: { poll: { timeout: 15_000, interval: 20 } },
  },
});
