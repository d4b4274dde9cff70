import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { CaptureWriter } from '../src-main/capture/store/capture-writer.ts';
import { START, sampleExchange } from '../src-main/capture/store/testing/samples.ts';
import { insightsThread } from '../src-main/features/insights/thread.ts';
import { printTable } from './table.ts';

/** A multiple of 1,000. */
const COUNT = Number(process.env.TAPLINE_BENCH_EXCHANGES ?? 1_000_000);
const HOSTS = 10;
const SETUP_MS = 3;
const CERTIFICATE = {
  subject: 'CN=example.com',
  issuer: 'CN=Example CA',
  altNames: ['*.example.com'],
  serial: '01',
  validFrom: START,
  validTo: START,
  fingerprint: '',
  pem: 'A'.repeat(1500),
};

/** Ten hosts in turn. The first gets a connection for every request, and the others one for every hundred. */
function writeCapture(path: string): void {
  const writer = CaptureWriter.create(path);
  for (let index = 0; index < COUNT; index++) {
    const host = index % HOSTS;
    const uses = host === 0 ? 1 : 100;
    const earlier = Math.floor(index / HOSTS) % uses;
    const connection = 2 * (index - earlier * HOSTS) + 1;
    const startedAt = START + index * 2;
    const exchange = sampleExchange(index + 1, {
      url: `https://api${host}.example.com/v1/users/${index}/posts?page=${index % 7}`,
      method: index % 13 ? 'GET' : 'POST',
      startedAt,
      duration: 12,
      timings: {
        ...(!earlier && { connect: [0, 1], tls: [1, 2] }),
        send: [3, 0.1],
        wait: [3.1, 8],
        receive: [11.1, 0.9],
      },
      originConnectionId: connection,
      clientConnectionId: connection + 1,
      reused: earlier > 0,
      bodies: { response: { size: index % 4 ? 900 : 30_000, stored: 0, missing: 'dropped' } },
      requestHeaders: [['User-Agent', 'Dart/3.5 (dart:io)']],
      responseHeaders: [
        ['Content-Type', 'application/json'],
        ['Content-Encoding', 'gzip'],
      ],
    });
    writer.add(exchange);
    if (earlier) continue;
    const closedAt = startedAt + (uses - 1) * HOSTS * 2 + 13;
    const facts = { openedAt: startedAt, closedAt, closedBy: 'client', timings: {} } as const;
    writer.addConnection({ ...facts, id: connection, side: 'origin', tls: { chain: [CERTIFICATE, CERTIFICATE] } });
    writer.addConnection({ ...facts, id: connection + 1, side: 'client', tls: { alpnOffered: [] } });
  }
  writer.finish();
}

export async function run(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'tapline-bench-'));
  const thread = insightsThread();
  try {
    const path = join(folder, 'large.tapline');
    writeCapture(path);
    const stalls = monitorEventLoopDelay();
    stalls.enable();
    const [began, cpu] = [performance.now(), process.cpuUsage()];
    const { count, findings, hosts } = await thread.call('analyze', { path, criteria: {} });
    const seconds = (performance.now() - began) / 1000;
    const { user, system } = process.cpuUsage(cpu);
    stalls.disable();

    assert.deepEqual([count, hosts.length], [COUNT, HOSTS]);
    assert.deepEqual(
      findings.map(({ id, host, costMs }) => [id, host, costMs]),
      [['connection-not-reused', 'api0.example.com', (COUNT / HOSTS - 1) * SETUP_MS]],
    );
    printTable(`Insights, ${COUNT.toLocaleString('en-US')} exchanges`, [
      ['Figure', 'Measured', 'Target'],
      ['Findings and overview', `${seconds.toFixed(1)} s`, '10 s'],
      ['CPU time', `${((user + system) / 1e6).toFixed(1)} s`, ''],
      ['Longest stall of the main thread', `${Math.round(stalls.max / 1e6)} ms`, ''],
    ]);
  } finally {
    await thread.close();
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }
}
