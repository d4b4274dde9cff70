import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chromium } from '@playwright/test';
import { serveTapline, type Tapline } from '../e2e/support/tapline.ts';
import { findBrowser } from '../scripts/find-browser.mjs';
import { largeBody } from './inspector/large-body.ts';
import { browseLargeCapture, openLargeCapture, writeLargeCapture } from './inspector/large-capture.ts';
import { type Figure, ms, Probe } from './inspector/probe.ts';
import { underLoad } from './inspector/under-load.ts';
import { printTable } from './table.ts';

/** A multiple of 1,000. */
const COUNT = Number(process.env.TAPLINE_BENCH_EXCHANGES ?? 1_000_000);

async function withTapline(
  dataDir: string,
  flags: string[],
  work: (tapline: Tapline) => Promise<Figure[]>,
): Promise<Figure[]> {
  const tapline = await serveTapline(dataDir, flags);
  try {
    return await work(tapline);
  } finally {
    await tapline.stop();
  }
}

/** The built Tapline and a real Chromium, timed from a user's action to what is on the screen. */
export async function run(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'tapline-bench-'));
  const capture = join(folder, 'large.tapline');
  const browser = await chromium.launch({ executablePath: findBrowser() });
  try {
    await writeLargeCapture(folder, capture, COUNT);
    const probe = await Probe.on(await browser.newPage({ viewport: { width: 1360, height: 860 } }));
    const opened = await withTapline(folder, [], (tapline) => openLargeCapture(probe, tapline, capture, COUNT));
    const began = performance.now();
    const recording = await withTapline(folder, [`--capture=${capture}`], async (tapline) => {
      await probe.page.goto(tapline.inspector, { waitUntil: 'commit' });
      await probe.untilText('[role=grid]', `/orders/${COUNT}?`);
      return [
        ['From starting Tapline on it to rows', ms(performance.now() - began), ''],
        ...(await browseLargeCapture(probe, COUNT)),
        ...(await underLoad(probe, tapline)),
        ...(await largeBody(probe, tapline)),
      ];
    });
    printTable(`Inspector, with ${COUNT.toLocaleString('en')} exchanges`, [
      ['Figure', 'Measured', 'Target'],
      ...opened,
      ...recording,
    ]);
  } finally {
    await browser.close();
    rmSync(folder, { recursive: true, force: true });
  }
}
