import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { AxeBuilder } from '@axe-core/playwright';
import type { Page } from '@playwright/test';
import { expect, test } from './support/demo.ts';

async function openInsights(page: Page, tab: string) {
  await page.getByRole('navigation').getByText('Insights').click();
  await page.getByRole('tab', { name: tab }).click();
}

async function expectAccessible(page: Page) {
  const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
  expect(violations.filter(({ impact }) => impact === 'serious' || impact === 'critical')).toEqual([]);
}

test('a slow start-up is explained, and its fix is measured', async ({ inspector: page, tapline, demo }) => {
  test.slow();
  await demo.play(tapline, 'startup');
  await openInsights(page, 'Findings');
  const finding = page.getByRole('article', { name: 'Connections are not reused' });
  await expect(finding).toContainText('247 requests opened 247 connections');
  await expect(finding).toContainText('http.Client()');
  await expect(finding.locator('strong + span')).toHaveText('of wall time');

  await page.getByRole('button', { name: 'Check for HTTP/2' }).click();
  await expect(page.getByRole('article', { name: 'HTTP/2 is not used' })).toContainText('247 requests over HTTP/1.1');
  await expectAccessible(page);

  await finding.getByRole('button', { name: /^Show \d+ exchanges/ }).click();
  await expect(page.getByRole('grid', { name: 'Traffic' })).toContainText('/v2/');
  await openInsights(page, 'Overview');
  await expect(page.getByRole('table', { name: 'Hosts' }).getByRole('cell', { name: '247' })).toHaveCount(2);
  await expectAccessible(page);

  await page.getByLabel('Filter', { exact: true }).fill('path~/100[0-6]/');
  await page.getByRole('tab', { name: 'Experiment' }).click();
  await expect(page.getByRole('table', { name: 'What will be sent' })).toContainText('https://api.bank.test');
  const send = page.getByRole('button', { name: 'Send 63 requests' });
  await send.click();
  await page.getByRole('button', { name: 'Cancel' }).click();
  await send.click();
  await expect(page.getByRole('img', { name: /^Waterfall: / })).toHaveCount(3, { timeout: 60_000 });
  await expect(page.getByRole('region', { name: 'Results' })).toContainText('the median of 3 interleaved runs');
  await page.getByLabel('Filter', { exact: true }).fill('host:bank');
  await expect(page.getByText('These results are of an earlier selection: the filter “path~')).toBeVisible();
  await expectAccessible(page);
});

test('a capture is compared with an earlier file', async ({ inspector: page, tapline, demo, scratch }) => {
  await demo.play(tapline, 'shop');
  const entries = ['/v1/config', '/v0/legacy'].map((path) => ({
    startedDateTime: '2024-05-01T10:00:00Z',
    request: { method: 'GET', url: `https://api.shop.test${path}` },
    response: { status: 503 },
  }));
  const earlier = join(scratch, 'earlier.har');
  writeFileSync(earlier, JSON.stringify({ log: { entries } }));

  await openInsights(page, 'Compare');
  page.once('filechooser', (chooser) => chooser.setFiles(earlier));
  await page.getByRole('button', { name: 'Open a file…' }).click();
  const row = (path: string) => page.getByRole('table', { name: 'Changes' }).getByRole('row', { name: path }).first();
  await expect(row('/v1/config')).toContainText('503 → 200');
  await expect(row('/v0/legacy')).toContainText('Gone');
  await expect(row('/v1/products')).toContainText('Added');

  await page.getByRole('navigation').getByText('Traffic').click();
  const strip = page.getByRole('slider', { name: 'Time range' });
  const { x, y, width } = await strip.boundingBox();
  await strip.hover({ position: { x: width * 0.9, y: 10 } });
  await page.mouse.down();
  await page.mouse.move(x + width + 2, y + 10);
  await page.mouse.up();
  await openInsights(page, 'Compare');
  await expect(page.getByText('The time range does not')).toBeVisible();
  await expect(row('/v1/config')).toContainText('503 → 200');
  await expectAccessible(page);
});
