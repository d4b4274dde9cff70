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
      // These are installed for the library's types, and load faster bundled.
      externalizeDeps: { exclude: ['zod', 're2js'] },
      rolldownOptions: {
        input: {
          cli: 'src-main/hosts/cli/main.ts',
          desktop: 'src-main/hosts/desktop/main.ts',
          index: 'src-main/hosts/library/index.ts',
        },
        // Otherwise the library also exports what other chunks take from it.
        preserveEntrySignatures: 'strict',
        // Node's ESM loader cannot always see into the packaged app's archive.
        output: { ...commonJs, dynamicImportInCjs: false },
        checks,
      },
    },
  },
  preload: {
    build: {
      target: 'node18',
      externalizeDeps: false,
      rolldownOptions: { input: { preload: 'src-main/hosts/desktop/preload.ts' }, output: commonJs },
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
