import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { CaptureWriter } from '../src-main/capture/store/capture-writer.ts';
import { sampleExchange } from '../src-main/capture/store/testing/samples.ts';
import { flowsThread } from '../src-main/features/flows/thread.ts';
import type { Header } from '../src-shared/model/index.ts';
import { printTable } from './table.ts';

const COUNT = Number(process.env.TAPLINE_BENCH_EXCHANGES ?? 100_000);
/** A token is renewed after this many exchanges. */
const TOKEN_LIFE = 1000;

const random = (seed: string): string => createHash('sha256').update(seed).digest('base64');
const SESSION = random('session');
const tokenAt = (index: number): string => random(`token ${Math.floor(index / TOKEN_LIFE)}`);

/** Each response is a kilobyte of JSON, and every other one is gzipped. A fifth of the requests have a body. */
function writeCapture(path: string): void {
  const writer = CaptureWriter.create(path);
  for (let index = 0; index < COUNT; index++) {
    const renews = index % TOKEN_LIFE === 0;
    const items = Array.from({ length: 12 }, (_, at) => ({
      id: index * 12 + at,
      title: `Post ${at} of user ${index}`,
      at: '2026-03-09T10:00:00Z',
      likes: at,
    }));
    const json = Buffer.from(JSON.stringify({ items, token: renews ? tokenAt(index) : undefined }));
    const login: Header[] = renews ? [] : [['Authorization', `Bearer ${tokenAt(index)}`]];
    const coding: Header[] = index % 2 ? [] : [['Content-Encoding', 'gzip']];
    const exchange = sampleExchange(index + 1, {
      url: `https://api.example.com/v1/users/${index}/posts?page=${index % 7}`,
      method: index % 5 ? 'GET' : 'POST',
      requestHeaders: [
        ['User-Agent', 'Dart/3.5 (dart:io)'],
        ['Cookie', `sid=${encodeURIComponent(SESSION)}`],
        ...login,
      ],
      responseHeaders: [['Content-Type', 'application/json'], ['Cache-Control', 'no-store'], ...coding],
    });
    const request = index % 5 ? undefined : Buffer.from(JSON.stringify(items[0]));
    writer.add(exchange, { bodies: { request, response: index % 2 ? json : gzipSync(json) } });
  }
  writer.finish();
}

export async function run(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'tapline-bench-'));
  const thread = flowsThread();
  try {
    const path = join(folder, 'large.tapline');
    writeCapture(path);
    const cases = [
      ['The last token, given in a gzipped body', tokenAt(COUNT - 1), TOKEN_LIFE - 1],
      ['A value that is nowhere', random('absent'), 0],
      ['A cookie that every request carries', SESSION, COUNT],
    ] as const;
    const rows = [['Value', 'Measured', 'CPU time', 'Target']];
    for (const [name, value, carriers] of cases) {
      const [began, cpu] = [performance.now(), process.cpuUsage()];
      const { ids } = await thread.call('trace', { path, value });
      const { user, system } = process.cpuUsage(cpu);
      assert.equal(ids.length, carriers);
      rows.push([
        name,
        `${((performance.now() - began) / 1000).toFixed(2)} s`,
        `${((user + system) / 1e6).toFixed(2)} s`,
        '2 s',
      ]);
    }
    printTable(`Trace, ${COUNT.toLocaleString('en-US')} exchanges`, rows);
  } finally {
    await thread.close();
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }
}
