import assert from 'node:assert/strict';
import type { Tapline } from '../../e2e/support/tapline.ts';
import { createCore } from '../../src-main/base/core/create-core.ts';
import { createCaptures } from '../../src-main/capture/store/captures.ts';
import { sampleExchange } from '../../src-main/capture/store/testing/samples.ts';
import { formatCount } from '../../src-shared/quantities.ts';
import { type Figure, longest, ms, type Probe } from './probe.ts';

const SET_UP = { dns: [-9, 2], connect: [-7, 3], tls: [-4, 4] } as const;

export async function writeLargeCapture(dataDir: string, capture: string, count: number): Promise<void> {
  const captures = await createCaptures(createCore({ dataDir, capture }));
  const { recorder } = captures;
  for (let done = 1; done <= count; done++) {
    const id = recorder.nextExchangeId();
    const wait = (id * 7919) % 40;
    const reused = id % 10 !== 1;
    const exchange = sampleExchange(id, {
      url: `https://shop${id % 20}.example.com/v1/orders/${id}?page=${id % 7}`,
      status: id % 100 ? 200 : 503,
      duration: wait + (reused ? 3 : 12),
      timings: { ...(!reused && SET_UP), send: [0, 1], wait: [1, wait], receive: [wait + 1, 2] },
      originConnectionId: Math.ceil(id / 10),
      reused,
    });
    recorder.begin(exchange).end();
    if (done % 1000 === 0) await captures.flush();
  }
  await captures.close();
}

/** Opens the file beside the live capture, in an inspector that is already running. */
export async function openLargeCapture(probe: Probe, tapline: Tapline, path: string, count: number): Promise<Figure[]> {
  const { page } = probe;
  await page.goto(tapline.inspector);
  await page.getByRole('button', { name: /^Capture:/ }).click();
  const began = performance.now();
  const { name } = await tapline.engine.call('captures.open', { path });
  await page.getByRole('menuitemcheckbox', { name }).click();
  await probe.untilText('footer', formatCount(count, 'exchange'));
  await probe.untilText('[role=grid]', '/orders/1?');
  return [['Opening the capture, to rows on screen', ms(performance.now() - began), '2000 ms']];
}

async function filtering(probe: Probe, count: number): Promise<Figure[]> {
  const figures: Figure[] = [];
  const box = probe.page.getByLabel('Filter');
  const filters = { 'status>=500': count / 100, 'host=shop3.example.com': count / 20, 'orders/*000?': count / 1000 };
  for (const [filter, matches] of Object.entries(filters)) {
    await box.fill(filter);
    figures.push([`Filter ${filter}`, ms(await probe.untilText('footer', `${formatCount(matches)} of`)), '500 ms']);
  }
  await box.fill('');
  await probe.untilText('[role=grid]', `/orders/${count - 1}?`);
  return figures;
}

async function scrolling(probe: Probe, count: number): Promise<Figure[]> {
  const { page } = probe;
  const grid = page.getByRole('grid', { name: 'Traffic' });
  await grid.hover();
  const cpu = await probe.cpuMs();
  const { tasks } = await probe.during(async () => {
    for (let turn = 0; turn < 120; turn++) await page.mouse.wheel(0, -110);
    await probe.untilText('[role=grid]', `/orders/${count - 610}?`);
    await grid.evaluate(async (element) => {
      for (let step = 120; step >= 60; step--) {
        element.scrollTop = ((element.scrollHeight - element.clientHeight) * step) / 120;
        await new Promise(requestAnimationFrame);
      }
    });
    await probe.untilText('[role=grid]', `/orders/${count / 2}?`);
  });
  const cpuEach = ((await probe.cpuMs()) - cpu) / 180;
  const rows = await grid.getByRole('row').count();
  assert.ok(rows < 100, `The page holds ${rows} rows`);
  await grid.press('Home');
  await probe.untilText('[role=grid]', '/orders/1?');
  await grid.press('End');
  await probe.untilText('[role=grid]', `/orders/${count}?`);
  await grid.press('Escape');
  return [
    ['Longest task while scrolling', longest(tasks), '50 ms'],
    ['CPU in the page, a scroll step', ms(cpuEach), ''],
    ['Rows in the page', String(rows), 'a window'],
  ];
}

export async function browseLargeCapture(probe: Probe, count: number): Promise<Figure[]> {
  return [...(await filtering(probe, count)), ...(await scrolling(probe, count))];
}
