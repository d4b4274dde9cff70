import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chromium } from '@playwright/test';
import { serveTapline } from '../e2e/support/tapline.ts';
import { findBrowser } from '../scripts/find-browser.mjs';
import { largeBody } from './inspector/large-body.ts';
import { browseLargeCapture, writeLargeCapture } from './inspector/large-capture.ts';
import { type Figure, ms, Probe } from './inspector/probe.ts';
import { underLoad } from './inspector/under-load.ts';
import { printTable } from './table.ts';

/** A multiple of 1,000. */
const COUNT = Number(process.env.TAPLINE_BENCH_EXCHANGES ?? 1_000_000);

/** The built Tapline and a real Chromium, timed from a user's action to what is on the screen. */
export async function run(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'tapline-bench-'));
  const capture = join(folder, 'large.tapline');
  await writeLargeCapture(folder, capture, COUNT);
  const browser = await chromium.launch({ executablePath: findBrowser() });
  const probe = await Probe.on(await browser.newPage({ viewport: { width: 1360, height: 860 } }));
  const began = performance.now();
  const tapline = await serveTapline(folder, [`--capture=${capture}`]);
  try {
    await probe.page.goto(tapline.inspector, { waitUntil: 'commit' });
    await probe.untilText('[role=grid]', `/orders/${COUNT}?`);
    const figures: Figure[] = [
      ['From starting Tapline to rows on screen', ms(performance.now() - began), '2000 ms'],
      ...(await browseLargeCapture(probe, COUNT)),
      ...(await underLoad(probe, tapline)),
      ...(await largeBody(probe, tapline)),
    ];
    printTable(`Inspector, with ${COUNT.toLocaleString('en')} exchanges`, [
      ['Figure', 'Measured', 'Target'],
      ...figures,
    ]);
  } finally {
    await browser.close();
    await tapline.stop();
    rmSync(folder, { recursive: true, force: true });
  }
}
