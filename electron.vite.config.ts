import { resolve } from 'node:path';
import react from '@vitejs/plugin-react';
import { defineConfig } from 'electron-vite';

const commonJs = { format: 'cjs', entryFileNames: '[name].cjs', chunkFileNames: '[name]-[hash].cjs' } as const;
/** A busy machine makes every plugin look slow. */
const checks = { bundlerTimings: false };

export default defineConfig({
  main: {
    build: {
      target: 'node18',
      // zod is installed for the library's types, and loads faster bundled.
      externalizeDeps: { exclude: ['zod'] },
      rolldownOptions: {
        input: { cli: 'src-main/cli/main.ts', desktop: 'src-main/desktop/main.ts', index: 'src-main/index.ts' },
        output: commonJs,
        checks,
      },
    },
  },
  preload: {
    build: {
      target: 'node18',
      externalizeDeps: false,
      rolldownOptions: { input: { preload: 'src-main/desktop/preload.ts' }, output: commonJs },
    },
  },
  renderer: {
    root: 'src-renderer',
    plugins: [react()],
    build: {
      target: 'chrome114',
      minify: true,
      chunkSizeWarningLimit: 2000,
      rolldownOptions: { input: resolve('src-renderer/index.html'), checks },
    },
  },
});
