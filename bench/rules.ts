import { mkdtempSync, rmSync } from 'node:fs';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { startOrigin } from '../e2e/support/origins.ts';
import { serveTapline } from '../e2e/support/tapline.ts';
import { printTable } from './table.ts';

const SECONDS = 2;
const LINKS = [
  { direction: 'down', kbps: 64, connections: 1 },
  { direction: 'down', kbps: 2000, connections: 1 },
  { direction: 'down', kbps: 2000, connections: 8 },
  { direction: 'down', kbps: 100_000, connections: 1 },
  { direction: 'up', kbps: 750, connections: 1 },
  { direction: 'up', kbps: 20_000, connections: 4 },
] as const;

/** Sends `up` bytes through the proxy, and asks for `down`. */
function transfer(proxy: URL, origin: string, up: number, down: number): Promise<void> {
  return new Promise((resolve, reject) => {
    const options = { host: proxy.hostname, port: proxy.port, method: 'POST', path: `${origin}/${down}`, agent: false };
    request(options, async (response) => {
      let size = 0;
      for await (const piece of response) size += piece.length;
      if (size === down && response.headers['x-received'] === String(up)) resolve();
      else reject(new Error('A throttled body did not arrive whole.'));
    })
      .on('error', reject)
      .end(Buffer.alloc(up));
  });
}

/** How close a throttle comes to the speed that it is given. */
export async function run(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'tapline-bench-'));
  const origin = await startOrigin(
    async (asked, response) => {
      response.setHeader('x-received', (await buffer(asked)).length).end(Buffer.alloc(Number(asked.url?.slice(1))));
    },
    { protocol: 'http' },
  );
  const tapline = await serveTapline(folder);
  const proxy = new URL(tapline.proxy ?? '');
  const rows = [['Link', 'Connections', 'Measured, kbit/s', 'Off by', 'Target']];
  try {
    await transfer(proxy, origin.url, 1, 1);
    for (const { direction, kbps, connections } of LINKS) {
      const rule = { actions: [{ type: 'throttle' as const, [`${direction}Kbps`]: kbps }] };
      const id = await tapline.engine.call('rules.save', { rule });
      const bytes = (kbps * 125 * SECONDS) / connections;
      const [up, down] = direction === 'up' ? [bytes, 0] : [0, bytes];
      const start = performance.now();
      await Promise.all(Array.from({ length: connections }, () => transfer(proxy, origin.url, up, down)));
      const measured = (bytes * connections * 8) / (performance.now() - start);
      const error = `${((measured / kbps - 1) * 100).toFixed(1)}%`;
      rows.push([`${kbps} kbit/s ${direction}`, String(connections), measured.toFixed(0), error, 'within 10%']);
      await tapline.engine.call('rules.remove', { id });
    }
    printTable('Throttling', rows);
  } finally {
    origin.close();
    await tapline.stop();
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }
}
