import type { Page } from '@playwright/test';
import { openRow, rowsWith, showTab } from '../../e2e/support/details.ts';
import type { Tapline } from '../../e2e/support/tapline.ts';
import type { Demo } from './demo.ts';
import { DEMO_RULES } from './rules.ts';

/** The list starts at its end, and holds only the rows in view. */
async function toFirstRows(page: Page): Promise<void> {
  await rowsWith(page, '.test').last().hover();
  await page.mouse.wheel(0, -100_000);
}

/** Opens Insights on the slow start-up, which is played the first time. */
async function toStartUp(page: Page, tapline: Tapline, demo: Demo): Promise<void> {
  const filter = 'host:bank';
  const { count } = await tapline.engine.call('insights.analyze', { selection: { capture: 'live', filter } });
  if (count === 0) await demo.play(tapline, 'startup');
  await page.getByRole('navigation').getByText('Insights').click();
  await page.getByLabel('Filter', { exact: true }).fill(filter);
  await page.keyboard.press('Escape');
}

/** The docs' pictures by name. Each arranges a fresh inspector that holds the demo's traffic, and waits for it. */
export const SHOTS: Record<string, (page: Page, tapline: Tapline, demo: Demo) => Promise<unknown>> = {
  async traffic(page, { engine }) {
    await engine.call('settings.update', { inspector: { remembered: { 'traffic.details': 'below' } } });
    await page.reload();
    await toFirstRows(page);
    const details = await openRow(page, '/v1/products');
    await details.getByText('"Ethiopia"').first().waitFor();
  },

  async timing(page) {
    await toFirstRows(page);
    await openRow(page, '/v1/config');
    await showTab(page, 'Timing');
  },

  async messages(page) {
    await toFirstRows(page);
    await rowsWith(page, 'live.shop.test').first().click();
    await showTab(page, 'Messages');
    await page.getByRole('option', { name: 'courier' }).first().click();
    await page.getByText('"stopsAway"', { exact: true }).waitFor();
  },

  async diff(page) {
    await toFirstRows(page);
    await openRow(page, '/v1/cart');
    await rowsWith(page, 'PATCH').click({ modifiers: ['ControlOrMeta'] });
    await page.keyboard.press('d');
    await page.getByRole('textbox', { name: 'Right side' }).waitFor();
  },

  // From here on, the shots add rows.
  async composer(page) {
    await toFirstRows(page);
    await rowsWith(page, 'PATCH').click();
    await page.keyboard.press('e');
    await page.getByRole('tab', { name: 'Body' }).click();
    for (const name of ['Format', 'Send']) await page.getByRole('button', { name, exact: true }).click();
    await page.getByRole('button', { name: 'Compare' }).waitFor();
  },

  /** Takes the steps of the tutorial's first mock. */
  async mock(page) {
    const goTo = (name: string) => page.getByRole('navigation').getByRole('button', { name }).click();
    await page.getByLabel('Filter', { exact: true }).fill('path=/v1/products');
    await page.getByRole('grid', { name: 'Traffic' }).getByRole('row').nth(2).waitFor({ state: 'detached' });
    await rowsWith(page, '/v1/products').first().click({ button: 'right' });
    for (const name of ['Make a rule', 'Mock this response…']) await page.getByRole('menuitem', { name }).click();
    await page.getByRole('region', { name: 'Respond' }).getByLabel('Status').fill('503');
    await page.getByRole('button', { name: 'Save', exact: true }).click();
    await page.getByRole('button', { name: 'Revert', disabled: true }).waitFor();
    await goTo('Traffic');
    await rowsWith(page, '/v1/products').first().click();
    await page.keyboard.press('r');
    await page.getByRole('gridcell', { name: /^503\b/ }).waitFor();
    await goTo('Rules');
    await page.getByText('captured exchange').waitFor();
  },

  async rules(page, { engine, curl }) {
    for (const { id } of (await engine.call('rules.list')).rules) await engine.call('rules.remove', { id });
    for (const rule of DEMO_RULES) await engine.call('rules.save', { rule });
    for (const path of ['products', 'products', 'cart']) await curl(`https://api.shop.test/v1/${path}`);
    await page.getByRole('navigation').getByRole('button', { name: 'Rules' }).click();
    await page.getByRole('button', { name: /^Expired session/ }).click();
    await page.getByText('captured exchanges').waitFor();
    await page.getByText('1 of 2').waitFor();
  },

  async devices(page) {
    await page.locator('[data-screen=devices]').click();
    await page.getByRole('button', { name: 'Flutter' }).click();
    await page.getByRole('radio', { name: 'The Android emulator' }).click();
    await page.getByText('PROXY 10.0.2.2').waitFor();
  },

  async findings(page, tapline, demo) {
    await toStartUp(page, tapline, demo);
    await page.getByText('247 HTTP exchanges').waitFor();
    await page.getByRole('button', { name: 'Check for HTTP/2' }).click();
    await page.getByRole('article', { name: 'HTTP/2 is not used' }).waitFor();
  },

  async experiment(page, tapline, demo) {
    await toStartUp(page, tapline, demo);
    await page.getByRole('tab', { name: 'Experiment' }).click();
    await page.getByRole('button', { name: 'Send 2,223 requests' }).click();
    await page.getByRole('region', { name: 'Results' }).waitFor({ timeout: 120_000 });
  },
};
