import { join } from 'node:path';
import { test } from 'vitest';
import { scratchFolder } from '../../src-main/engine/testing/core.ts';
import { expectCaptured } from '../support/captured-run.ts';
import { MINUTES, shell } from './main-job.ts';

const FETCH = 'for (const url of process.argv.slice(1)) fetch(url).then((reply) => reply.text()).then(console.log)';
const GET = `for (const url of process.argv.slice(1)) require(url.split(':')[0]).get(url, (reply) => reply.pipe(process.stdout))`;

test.skipIf(process.platform !== 'linux')(
  "tapline run captures current Node's fetch and http.get",
  async () => {
    const folder = scratchFolder();
    const name = `node-linux-${process.arch}`;
    await shell(`npm install --prefix "${folder}" --no-audit --no-fund --ignore-scripts ${name}@24`);
    const node = join(folder, 'node_modules', name, 'bin', 'node');
    for (const script of [FETCH, GET]) await expectCaptured((urls) => [node, '-e', script, ...urls]);
  },
  5 * MINUTES,
);
