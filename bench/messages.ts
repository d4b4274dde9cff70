import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chromium } from '@playwright/test';
import { generate } from 'mqtt-packet';
import { detailsOf, rowsWith, showTab } from '../e2e/support/details.ts';
import { serveTapline } from '../e2e/support/tapline.ts';
import { findBrowser } from '../scripts/find-browser.mjs';
import { CaptureWriter } from '../src-main/capture/store/capture-writer.ts';
import { START, sampleExchange } from '../src-main/capture/store/testing/samples.ts';
import type { Message } from '../src-shared/model/index.ts';
import { type Figure, longest, ms, Probe } from './inspector/probe.ts';
import { printTable } from './table.ts';

const COUNT = 100_000;
const LIST = '[role=listbox][aria-label=Messages]';

const reading = (n: number): string => JSON.stringify({ reading: `r${n}.`, celsius: 180 + (n % 40) });

const CONVERSATIONS: Record<string, { path: string; type: Message['type']; payload(n: number): Buffer }> = {
  WebSocket: { path: '/plain', type: 'text', payload: (n) => Buffer.from(reading(n)) },
  'Socket.IO': { path: '/socket.io/?EIO=4', type: 'text', payload: (n) => Buffer.from(`42["drum",${reading(n)}]`) },
  MQTT: {
    path: '/mqtt',
    type: 'binary',
    payload: (n) =>
      n === 0
        ? generate({ cmd: 'connect', clientId: 'panel' })
        : generate({ cmd: 'publish', topic: 'drum', payload: reading(n), qos: 0, dup: false, retain: false }),
  },
};

function writeCapture(file: string): void {
  const writer = CaptureWriter.create(file);
  for (const [index, { path, type, payload }] of Object.values(CONVERSATIONS).entries()) {
    const messages = Array.from({ length: COUNT }, (_, n): Message => {
      const data = payload(n);
      return { from: n % 10 ? 'origin' : 'client', at: START + n, type, data, size: data.length };
    });
    const exchange = sampleExchange(index + 1, { url: `https://example.com${path}`, kind: 'websocket', status: 101 });
    writer.add(exchange, { messages });
  }
  writer.finish();
}

async function measure(probe: Probe, name: string, path: string): Promise<Figure[]> {
  const { page } = probe;
  await rowsWith(page, path).click();
  await detailsOf(page).getByRole('heading').filter({ hasText: path }).waitFor();
  await showTab(page, 'Messages');
  const opened = await probe.untilText(LIST, 'r1.');
  await page.locator(LIST).hover();
  const { tasks } = await probe.during(async () => {
    for (let turn = 0; turn < 60; turn++) await page.mouse.wheel(0, 2000);
  });
  await page.locator(LIST).press('End');
  const end = await probe.untilText(LIST, `r${COUNT - 1}.`);
  await page.getByLabel('Search messages').fill('r54321.');
  const found = await probe.untilText(LIST, 'r54321.');
  await showTab(page, 'Timing');
  return [
    [`${name}: open`, ms(opened), '1000 ms'],
    [`${name}: longest task while scrolling`, longest(tasks), ''],
    [`${name}: jump to the end`, ms(end), ''],
    [`${name}: search`, ms(found), ''],
  ];
}

/** Opens, scrolls and searches conversations of 100,000 messages in Chromium. */
export async function run(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'tapline-bench-'));
  const file = join(folder, 'messages.tapline');
  writeCapture(file);
  const tapline = await serveTapline(join(folder, 'data'), ['--capture', file]);
  const browser = await chromium.launch({ executablePath: findBrowser() });
  try {
    const probe = await Probe.on(await browser.newPage({ viewport: { width: 1360, height: 860 } }));
    await probe.page.goto(tapline.inspector);
    const rows = [['Step', 'Measured', 'Target']];
    for (const [name, { path }] of Object.entries(CONVERSATIONS)) rows.push(...(await measure(probe, name, path)));
    printTable('Conversations of 100,000 messages', rows);
  } finally {
    await browser.close();
    await tapline.stop();
    rmSync(folder, { recursive: true, force: true });
  }
}
