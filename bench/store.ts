import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { createCore } from '../src-main/base/core/create-core.ts';
import { withReader } from '../src-main/capture/store/capture-reader.ts';
import { createCaptures } from '../src-main/capture/store/captures.ts';
import { sampleExchange } from '../src-main/capture/store/testing/samples.ts';
import { invokerOf } from '../src-main/engine/calls.ts';
import type { Recorder } from '../src-main/exchange/recorder.ts';
import type { EngineApi } from '../src-shared/api/index.ts';
import type { View } from '../src-shared/api/traffic.ts';
import { printTable } from './table.ts';

/** A multiple of 1,000. */
const COUNT = Number(process.env.TAPLINE_BENCH_EXCHANGES ?? 1_000_000);
const MB = 1024 * 1024;
const BODY = Buffer.from(JSON.stringify({ items: Array.from({ length: 8 }, (_, id) => ({ id, name: 'thing' })) }));

type Result = [figure: string, measured: string, target: string];

async function start(dataDir: string, capture?: string) {
  const captures = await createCaptures(createCore({ dataDir, capture }));
  return { captures, call: invokerOf(captures.handlers) as EngineApi['call'] };
}

function nextExchange(recorder: Recorder) {
  const id = recorder.nextExchangeId();
  const wait = ((id * 7919) % 1000) + 0.123456789;
  return sampleExchange(id, {
    url: `https://api${id % 20}.example.com/v1/users/${id}/posts?page=${id % 7}`,
    method: id % 10 ? 'GET' : 'POST',
    status: id % 100 ? 200 : 500,
    duration: wait + 1,
    timings: { send: [0.0312345678, 0.1234567891], wait: [0.1546913569, wait], receive: [wait + 0.2, 0.0456789123] },
    originConnectionId: Math.ceil(id / 50),
    reused: id % 50 !== 1,
    requestHeaders: [
      ['User-Agent', 'Dart/3.5 (dart:io)'],
      ['Accept-Encoding', 'gzip'],
      ['Authorization', 'Bearer 0123456789abcdef0123456789abcdef'],
    ],
    responseHeaders: [
      ['Date', 'Mon, 01 Jan 2024 00:00:00 GMT'],
      ['Content-Type', 'application/json'],
      ['Content-Length', String(BODY.length)],
    ],
  });
}

/** Gives the milliseconds that the main thread spent in the recorder, and a promise of the write. */
function recordSome(recorder: Recorder, flush: () => Promise<void>, count: number): [number, Promise<void>] {
  const exchanges = Array.from({ length: count }, () => nextExchange(recorder));
  const began = performance.now();
  for (const exchange of exchanges) {
    const recording = recorder.begin(exchange);
    recording.write('response', BODY);
    recording.end();
  }
  const written = flush();
  return [performance.now() - began, written];
}

const cpuMs = (): number => (process.cpuUsage().user + process.cpuUsage().system) / 1000;
/** This process also holds a bundler, so only what it gains says anything about the store. */
const baseline = process.memoryUsage().rss;
const peakMemory = (): string => `${Math.round((process.resourceUsage().maxRSS * 1024 - baseline) / MB)} MB`;

async function timed(figure: string, target: string, work: () => unknown): Promise<Result> {
  const [began, cpu] = [performance.now(), cpuMs()];
  await work();
  return [figure, `${Math.round(performance.now() - began)} ms (CPU ${Math.round(cpuMs() - cpu)})`, target];
}

async function recording(dataDir: string, path: string): Promise<Result[]> {
  const { captures, call } = await start(dataDir, path);
  const cpu = cpuMs();
  let mainMs = 0;
  let previous: Promise<void> | undefined;
  for (let done = 0; done < COUNT; done += 500) {
    const [spent, written] = recordSome(captures.recorder, captures.flush, 500);
    mainMs += spent;
    await previous;
    previous = written;
  }
  await previous;
  const each = (ms: number): string => `${((ms * 1000) / COUNT).toFixed(1)} µs`;
  const results: Result[] = [
    ['Recording: main thread, an exchange', each(mainMs), '15 µs'],
    ['Recording: all CPU, an exchange, with making it', each(cpuMs() - cpu), ''],
  ];
  await call('captures.new');
  results.push(['File, an exchange', `${Math.round(statSync(path).size / COUNT)} B`, '']);
  const chunk = randomBytes(64 * 1024);
  for (let download = 0; download < 5; download++) {
    const entry = captures.recorder.begin(nextExchange(captures.recorder));
    const began = performance.now();
    for (let sent = 0; sent < 128 * MB; sent += chunk.length) {
      entry.write('response', Buffer.from(chunk));
      await (sent / (300 * MB) > (performance.now() - began) / 1000 ? setTimeout(1) : setImmediate());
    }
    entry.end();
  }
  await captures.flush();
  results.push([
    'Five 128 MB downloads at 300 MB/s',
    (await call('captures.state')).problem ?? 'all kept to the cap',
    '',
  ]);
  results.push(['Memory gained at the peak of recording', peakMemory(), '']);
  await captures.close();
  return results;
}

async function listing(dataDir: string, path: string): Promise<Result[]> {
  const opening = start(dataDir, path);
  const window = async (view: View, expected?: number, offset: number | 'end' = 'end'): Promise<void> => {
    const { shown, rows } = await (await opening).call('traffic.rows', { view, offset, limit: 100 });
    if (expected !== undefined) assert.equal(shown.count, expected);
    assert.equal(rows.length, Math.min(100, shown.count));
  };
  const results = [await timed('Open, to the first rows', '2000 ms', () => window({}, COUNT))];
  const { captures, call } = await opening;
  results.push(
    await timed('Devices and hosts', '', async () => assert.equal((await call('traffic.sources', {})).length, 20)),
  );
  const filters: [string, number][] = [
    ['status>=500', COUNT / 100],
    ['is:error', COUNT / 100],
    ['method=GET', COUNT * 0.9],
    ['host=api3.example.com duration>1ms', COUNT / 20],
    ['users/*00/posts', COUNT / 100],
    ['nowhere', 0],
    ['host~/^api3\\./', COUNT / 20],
    ['url~/users\\/\\d+00\\//', COUNT / 100],
    // These have no literal text for SQL to narrow by.
    ['url~/\\d+\\D+\\d+\\D+\\d+$/', COUNT],
    ['url~/\\b[a-f0-9]{32}\\b/', 0],
    ['url~/\\w+\\.(png|jpe?g|gif|svg|webp)$/i', 0],
  ];
  for (const [filter, count] of filters) results.push(await timed(filter, '500 ms', () => window({ filter }, count)));
  const view = { filter: 'method=GET', sort: { key: 'duration', descending: true } };
  results.push(await timed('First sort by duration', '', () => window(view)));
  results.push(await timed('Another window of that view', '50 ms', () => window(view, undefined, COUNT / 2)));
  const refreshes: number[] = [];
  for (let round = 0; round < 20; round++) {
    await recordSome(captures.recorder, captures.flush, 200)[1];
    const began = performance.now();
    await Promise.all([window(view), call('traffic.sources', {})]);
    refreshes.push(performance.now() - began);
  }
  const median = refreshes.sort((a, b) => a - b)[10] ?? 0;
  results.push(['That view after 200 new exchanges, median', `${Math.round(median)} ms`, '100 ms']);
  results.push(['Memory gained at the peak, with the list', peakMemory(), '']);
  const bodies = timed('A body filter on a tenth of them', '', () =>
    window({ filter: `id<=${COUNT / 10} body:nowhere` }, 0),
  );
  await setTimeout(300);
  results.push(await timed('A window of the list meanwhile', '100 ms', () => window(view)), await bodies);
  await captures.close();
  return results;
}

export async function run(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'tapline-bench-'));
  const path = join(folder, 'large.tapline');
  try {
    const results = [...(await recording(folder, path)), ...(await listing(folder, path))];
    const scan = await timed('Scan of every summary', '', () => {
      let failures = 0;
      withReader(path, (reader) => {
        for (const { id, status } of reader.summaries()) if (status === 500 && id <= COUNT) failures++;
      });
      assert.equal(failures, COUNT / 100);
    });
    printTable(`Store, with ${COUNT.toLocaleString('en')} exchanges`, [
      ['Figure', 'Measured', 'Target'],
      ...results,
      scan,
    ]);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
