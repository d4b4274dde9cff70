import assert from 'node:assert/strict';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import type { Tapline } from '../../e2e/support/tapline.ts';
import { type Figure, ms, type Probe } from './probe.ts';

const RATE = 2000;
const CONNECTIONS = 50;
const TYPED = 'load/ method=GET status<400';
const CLICKS = 10;
const BODY = '{"ok":true}';
const REPLY = `HTTP/1.1 200 OK\r\nContent-Type: application/json\r\nContent-Length: ${BODY.length}\r\n\r\n${BODY}`;

/**
 * Sends requests through the proxy at `RATE` for as long as the work runs, and gives the rate that was reached.
 * Both ends are bare sockets, to leave the machine's cores to Tapline and the browser.
 */
async function withLoad(tapline: Tapline, work: () => Promise<void>): Promise<number> {
  const origin = createServer((socket) => socket.on('data', () => socket.write(REPLY)).on('error', () => {}));
  await once(origin.listen(0, '127.0.0.1'), 'listening');
  const host = `127.0.0.1:${(origin.address() as AddressInfo).port}`;
  const began = performance.now();
  let sent = 0;
  let answered = 0;
  let working = true;
  async function client(): Promise<void> {
    const socket = connect(Number(new URL(tapline.proxy ?? '').port), '127.0.0.1').setEncoding('latin1');
    const request = () => socket.write(`GET http://${host}/load/${sent} HTTP/1.1\r\nHost: ${host}\r\n\r\n`);
    let reply = '';
    request();
    for await (const text of socket) {
      reply += text;
      if (reply.length < REPLY.length) continue;
      assert.equal(reply, REPLY);
      reply = '';
      answered++;
      if (!working) break;
      const early = began + (++sent * 1000) / RATE - performance.now();
      if (early > 0) await setTimeout(early);
      request();
    }
  }
  const clients = Promise.all(Array.from({ length: CONNECTIONS }, client));
  try {
    await Promise.race([work(), clients]);
    return (answered * 1000) / (performance.now() - began);
  } finally {
    working = false;
    origin.close();
    await clients;
  }
}

/** Inputs that answered within a frame are not reported, so they are counted as one. */
function spread(slow: number[], count: number): string {
  const all = [...slow, ...Array<number>(Math.max(0, count - slow.length)).fill(16)].sort((a, b) => a - b);
  return `${ms(all.at(-1) ?? 0)} (median ${ms(all[all.length >> 1] ?? 0)})`;
}

export async function underLoad(probe: Probe, tapline: Tapline): Promise<Figure[]> {
  const { page } = probe;
  const figures: Figure[] = [];
  const box = page.getByLabel('Filter');
  const rate = await withLoad(tapline, async () => {
    await probe.untilText('[role=grid]', '/load/');
    await box.focus();
    const [began, cpu] = [performance.now(), await probe.cpuMs()];
    const typing = await probe.during(() => page.keyboard.type(TYPED, { delay: 150 }));
    const clicking = await probe.during(async () => {
      for (let click = 0; click < CLICKS; click++) {
        await page.mouse.click(560, 500 + 22 * click);
        await page.waitForTimeout(300);
      }
    });
    await probe.untilText('[aria-label=Details]', '/load/');
    const busy = ((await probe.cpuMs()) - cpu) / (performance.now() - began);
    figures.push(
      ['Under load: the page’s share of a core', `${Math.round(busy * 100)}%`, ''],
      ['Under load: slowest key', spread(typing.inputs, TYPED.length), '100 ms'],
      ['Under load: slowest click on a row', spread(clicking.inputs, CLICKS), '100 ms'],
    );
  });
  await page.keyboard.press('Escape');
  return [['Load, in exchanges a second', String(Math.round(rate)), String(RATE)], ...figures];
}
