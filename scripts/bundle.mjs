import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build } from 'rolldown';

const SUFFIX = '?modulePath';
const RAW = '?raw';
const root = fileURLToPath(new URL('..', import.meta.url));
const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const packages = Object.keys({ ...manifest.dependencies, ...manifest.devDependencies });

/** Gives a `?raw` import its file's text, as Vite does. */
const rawText = {
  name: 'raw',
  resolveId: (id, importer) => (id.endsWith(RAW) ? resolve(importer, '..', id) : null),
  load: (id) =>
    id.endsWith(RAW) ? `export default ${JSON.stringify(readFileSync(id.slice(0, -RAW.length), 'utf8'))};` : null,
};

/** Bundles a script, and each `?modulePath` import as a script of its own. Resolves with the bundle's path. */
async function bundle(input) {
  const name = `${basename(input, '.ts')}-${createHash('sha256').update(input).digest('hex').slice(0, 8)}`;
  const dir = join(root, 'out', 'scripts', name);
  const workers = {
    name: 'workers',
    resolveId: (id, importer) => (id.endsWith(SUFFIX) ? resolve(importer, '..', id) : null),
    load: async (id) =>
      id.endsWith(SUFFIX) ? `export default ${JSON.stringify(await bundle(id.slice(0, -SUFFIX.length)))};` : null,
  };
  await build({
    input,
    platform: 'node',
    external: (id) => packages.some((name) => id === name || id.startsWith(`${name}/`)),
    plugins: [workers, rawText],
    // The product is built as CommonJS, and its commands import lazily to start fast.
    transform: { define: { __dirname: 'import.meta.dirname' } },
    checks: { ineffectiveDynamicImport: false },
    output: { dir, format: 'esm', entryFileNames: 'index.mjs', chunkFileNames: '[name].mjs' },
  });
  return join(dir, 'index.mjs');
}

/** Imports a TypeScript module by way of a bundle. */
export async function importBundled(path) {
  return import(pathToFileURL(await bundle(resolve(path))).href);
}
