import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { closeSync, createReadStream, mkdtempSync, openSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { formatBytes, formatCount } from '../src-shared/quantities.ts';
import { printTable } from './table.ts';

const GB = 2 ** 30;
const MEMORY_TARGET = '< 300 MB';
const REPORT_USAGE = `if (require('node:worker_threads').isMainThread)
  process.on('exit', () => console.error(JSON.stringify(process.resourceUsage())));`;

const headers = (count: number) =>
  Array.from({ length: count }, (_, i) => ({ name: `x-header-${i}`, value: `value ${i} of a usual length` }));
const json = JSON.stringify(Array.from({ length: 60 }, (_, id) => ({ id, name: `Item "${id}" é`, tags: ['a', 'b'] })));
const binary = (bytes: number) => ({
  mimeType: 'image/png',
  encoding: 'base64',
  text: randomBytes(bytes).toString('base64'),
});
const [IMAGE, VIDEO] = [binary(60_000), binary(8_000_000)];

/** Mostly API calls, with an image in every twenty and a large download in every thousand. */
function contentOf(index: number): { text: string } {
  if (index % 1000 === 999) return VIDEO;
  return index % 20 === 19 ? IMAGE : { text: json };
}

function writeHar(path: string, entries: number): void {
  const file = openSync(path, 'w');
  writeFileSync(file, '{"log":{"version":"1.2","entries":[');
  for (let index = 0; index < entries; index++) {
    const entry = {
      startedDateTime: new Date(1_700_000_000_000 + index).toISOString(),
      time: 30,
      timings: { send: 1, wait: 27, receive: 2 },
      connection: String(1000 + (index >> 3)),
      request: { method: 'GET', url: `https://api.test/items/${index}`, httpVersion: 'h2', headers: headers(10) },
      response: { status: 200, httpVersion: 'h2', headers: headers(12), content: contentOf(index) },
    };
    writeFileSync(file, (index ? ',' : '') + JSON.stringify(entry));
  }
  writeFileSync(file, ']}}');
  closeSync(file);
}

async function checkExport(path: string, entries: number): Promise<void> {
  let index = 0;
  for await (const line of createInterface(createReadStream(path))) {
    if (!line.startsWith('{"startedDateTime"')) continue;
    const { text } = JSON.parse(line.replace(/,$/, '')).response.content;
    if (text !== contentOf(index++).text) throw new Error(`Entry ${index} came out changed.`);
  }
  if (index !== entries) throw new Error(`${entries} entries went in, and ${index} came out.`);
}

/** The built command in a process of its own, so that the peak is all of its memory. */
function convert(folder: string, from: string, to: string): { seconds: number; cpu: number; peak: number } {
  const started = performance.now();
  const args = ['--require', join(folder, 'usage.cjs'), 'out/main/cli.cjs', 'convert', from, to];
  const { status, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  if (status !== 0) throw new Error(stderr);
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(stderr);
  return {
    seconds: (performance.now() - started) / 1000,
    cpu: (userCPUTime + systemCPUTime) / 1e6,
    peak: maxRSS * 1024,
  };
}

export async function run(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'tapline-bench-'));
  const [har, capture] = [join(folder, 'traffic.har'), join(folder, 'traffic.tapline')];
  const rows = [['Step', 'Entries', 'HAR', 'Time', 'CPU', 'Peak memory', 'Target']];
  const totals: number[] = [];
  try {
    writeFileSync(join(folder, 'usage.cjs'), REPORT_USAGE);
    for (const entries of [6000, 60_000]) {
      writeHar(har, entries);
      const { size } = statSync(har);
      if (entries === 60_000 && size < GB) throw new Error(`The large HAR has only ${formatBytes(size)}.`);
      const imported = convert(folder, har, capture);
      rmSync(har);
      const exported = convert(folder, capture, har);
      await checkExport(har, entries);
      totals.push(imported.seconds + exported.seconds);
      for (const [step, { seconds, cpu, peak }] of Object.entries({ Import: imported, Export: exported })) {
        const times = [seconds, cpu].map((time) => `${time.toFixed(1)} s`);
        rows.push([step, formatCount(entries), formatBytes(size), ...times, formatBytes(peak), MEMORY_TARGET]);
      }
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  const [small = 1, large = 1] = totals;
  rows.push(['Ten times the entries', '', '', `× ${(large / small).toFixed(1)}`, '', '', 'about × 10']);
  printTable('HAR import and export', rows);
}
