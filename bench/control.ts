import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runCli, runProgram } from '../e2e/support/command.ts';
import { serveTapline } from '../e2e/support/tapline.ts';
import { createCore } from '../src-main/base/core/create-core.ts';
import { createCaptures } from '../src-main/capture/store/captures.ts';
import { sampleExchange } from '../src-main/capture/store/testing/samples.ts';
import { ApiConnection } from '../src-main/hosts/library/remote/connection.ts';
import type { RouteInput } from '../src-shared/api/stable.ts';
import { printTable } from './table.ts';

const COUNT = Number(process.env.TAPLINE_BENCH_EXCHANGES ?? 1_000_000);
const BODY = Buffer.from('{"name":"thing"}');

async function writeCapture(dataDir: string, capture: string): Promise<void> {
  const captures = await createCaptures(createCore({ dataDir, capture }));
  for (let id = 1; id <= COUNT; id++) {
    const url = `https://api${id % 20}.example.com/v1/users/${id}/posts?page=${id % 7}`;
    const recording = captures.recorder.begin(sampleExchange(id, { url, status: id % 100 ? 200 : 500 }));
    recording.write('response', BODY);
    recording.end();
    if (id % 2000 === 0) await captures.flush();
  }
  await captures.close();
}

async function median(times: number, work: () => Promise<unknown>): Promise<string> {
  const taken: number[] = [];
  while (taken.length < times) {
    const began = performance.now();
    await work();
    taken.push(performance.now() - began);
  }
  return `${Math.round(taken.sort((a, b) => a - b)[times >> 1] ?? 0)} ms`;
}

/** Each with the number of exchanges that its first page must hold. */
const PAGES: [string, RouteInput<'GET /exchanges'>, number][] = [
  ['everything', {}, 100],
  ['the newest', { order: 'newest' }, 100],
  ['status=500', { filter: 'status=500' }, 100],
  ['a word in the last URL alone', { filter: `/users/${COUNT}/` }, 1],
  ['a status that none has', { filter: 'status=418' }, 0],
];

const COMMANDS = [
  ['show', String(COUNT), '--json'],
  ['wait', 'status=500', '--after', '0'],
  ['list', '--filter', `id=${COUNT}`],
  ['rules', 'list'],
];

export async function run(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'tapline-bench-'));
  const capture = join(folder, 'large.tapline');
  await writeCapture(folder, capture);
  const tapline = await serveTapline(folder, ['--capture', capture]);
  try {
    const api = new ApiConnection(tapline);
    const cold = await median(1, () => api.request('GET /exchanges', {}));
    const rows = [['The very first page, which starts the reader', cold, '500 ms']];
    for (const [name, query, length] of PAGES) {
      const page = async () => assert.equal((await api.request('GET /exchanges', query)).exchanges.length, length);
      rows.push([`First page: ${name}`, await median(3, page), '500 ms']);
    }
    for (const args of COMMANDS) {
      const command = async () => assert.equal((await runCli([...args, '--data-dir', folder])).code, 0);
      rows.push([`tapline ${args.join(' ')}`, await median(5, command), '400 ms']);
    }
    rows.push(['Node alone', await median(5, () => runProgram(process.execPath, ['-e', ''])), '']);
    printTable(`The API and its commands, with ${COUNT.toLocaleString('en')} exchanges`, [
      ['Figure', 'Median', 'Target'],
      ...rows,
    ]);
  } finally {
    await tapline.stop();
    rmSync(folder, { recursive: true, force: true });
  }
}
