// Runs one benchmark by name, or all of them. Each is `bench/NAME.ts`, which exports `run`.
import { spawnSync } from 'node:child_process';
import { importBundled } from '../scripts/bundle.mjs';

const BENCHMARKS = [
  'relay',
  'vpn',
  'memory',
  'store',
  'inspector',
  'details',
  'messages',
  'files',
  'rules',
  'insights',
  'control',
  'trace',
];

const [name] = process.argv.slice(2);
if (name === undefined) {
  // A process each, so that one benchmark's heap is not in the next one's figures.
  for (const each of BENCHMARKS) {
    if (spawnSync(process.execPath, [process.argv[1], each], { stdio: 'inherit' }).status !== 0) process.exitCode = 1;
  }
} else if (BENCHMARKS.includes(name)) {
  await (await importBundled(`bench/${name}.ts`)).run();
} else {
  console.error(`There is no benchmark named "${name}". Choose from: ${BENCHMARKS.join(', ')}.`);
  process.exitCode = 2;
}
