import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { build } from 'rolldown';
import type { Plugin } from 'vite';

const SUFFIX = '?modulePath';
const FOLDER = resolve('out/test-workers');
const installed = Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).dependencies);

/** Gives tests what electron-vite gives the build: `import path from './worker.ts?modulePath'`. */
export function bundleWorkers(): Plugin {
  return {
    name: 'bundle-workers',
    enforce: 'pre',
    async load(id) {
      if (!id.endsWith(SUFFIX)) return;
      const input = id.slice(0, -SUFFIX.length);
      const { output } = await build({
        input,
        platform: 'node',
        external: installed,
        write: false,
        output: { format: 'cjs', codeSplitting: false },
      });
      const { code } = output[0];
      const hash = createHash('sha256').update(code).digest('hex').slice(0, 12);
      const file = resolve(FOLDER, `${basename(input, '.ts')}-${hash}.cjs`);
      if (!existsSync(file)) {
        mkdirSync(FOLDER, { recursive: true });
        writeFileSync(`${file}.${process.pid}`, code);
        renameSync(`${file}.${process.pid}`, file);
      }
      return `export default ${JSON.stringify(file)};`;
    },
  };
}
