import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chromium } from '@playwright/test';
import { detailsOf, rowsWith } from '../e2e/support/details.ts';
import { startOrigin } from '../e2e/support/origins.ts';
import { serveTapline } from '../e2e/support/tapline.ts';
import { findBrowser } from '../scripts/find-browser.mjs';
import { printTable } from './table.ts';

const BYTES = 30 * 1024 * 1024;

function largeJson(): string {
  const records: string[] = [];
  for (let id = 0, size = 0; size < BYTES; id++) {
    const record = JSON.stringify({
      id,
      name: `Café ${id}`,
      price: { amount: id % 9973, currency: 'EUR' },
      tags: ['new', 'sale'],
      inStock: true,
    });
    size += Buffer.byteLength(record) + 1;
    records.push(record);
  }
  return `[${records.join()}]`;
}

/** Opens a 30 MB JSON body in Chromium, in each of its viewers. */
export async function run(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'tapline-bench-'));
  const body = largeJson();
  const origin = await startOrigin((_request, response) => response.end(body));
  const tapline = await serveTapline(join(folder, 'data'));
  const browser = await chromium.launch({ executablePath: findBrowser() });
  try {
    await tapline.curl('-o', join(folder, 'body'), `${origin.url}/large.json`);
    const page = await browser.newPage({ viewport: { width: 1360, height: 860 } });
    await page.goto(tapline.inspector);
    await rowsWith(page, '30.0 MB').waitFor();
    await page.evaluate(
      `tasks = []; new PerformanceObserver((list) => tasks.push(...list.getEntries().map((task) => task.duration))).observe({ type: 'longtask' })`,
    );
    await page.evaluate(
      `for (const name of ['pointerdown', 'input']) addEventListener(name, () => performance.mark('input'), true)`,
    );
    const details = detailsOf(page);
    const rows = [['Step', 'Time', 'Target', 'Longest task']];
    async function step(name: string, act: () => Promise<void>, text: string, target = ''): Promise<void> {
      await act();
      // Timed in the page, from the input to the frame that shows the text, which leaves out Playwright's own steps.
      const shown = await page.waitForFunction(
        (wanted) =>
          document.querySelector('[aria-label="Response body"]')?.textContent?.includes(wanted) &&
          performance.measure('step', 'input').duration,
        text,
      );
      const took = Number(await shown.jsonValue());
      const longest = await page.evaluate<number>('Math.max(0, ...tasks.splice(0))');
      rows.push([name, `${Math.round(took)} ms`, target, longest ? `${Math.round(longest)} ms` : 'under 50 ms']);
    }
    const view = (name: string) => () => details.getByRole('radio', { name }).click();
    await step('Open, laid out', () => rowsWith(page, '/large.json').click(), '"name": "Café 0"', '1,000 ms');
    await step(
      'Lay out the rest, and find near the end',
      () => details.getByLabel('Find in body').fill('café 270000'),
      'Café 270000',
    );
    await step('Show as a tree', view('Tree'), 'name:"Café 0"');
    await step('Show as hex', view('Hex'), '5b 7b 22 69');
    printTable('A 30 MB JSON body in the details pane', rows);
  } finally {
    await browser.close();
    await tapline.stop();
    origin.close();
    rmSync(folder, { recursive: true, force: true });
  }
}
