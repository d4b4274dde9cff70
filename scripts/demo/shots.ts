import type { Page } from '@playwright/test';
import { openRow, rowsWith, showTab } from '../../e2e/support/details.ts';
import type { Tapline } from '../../e2e/support/tapline.ts';
import { DEMO_RULES } from './rules.ts';

/** The list starts at its end, and holds only the rows in view. */
async function toFirstRows(page: Page): Promise<void> {
  await rowsWith(page, '.test').last().hover();
  await page.mouse.wheel(0, -100_000);
}

/** The docs' pictures by name. Each arranges a fresh inspector that holds the demo's traffic, and waits for it. */
export const SHOTS: Record<string, (page: Page, tapline: Tapline) => Promise<unknown>> = {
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

  async composer(page) {
    await rowsWith(page, 'PATCH').click();
    await page.keyboard.press('e');
    await page.getByRole('tab', { name: 'Body' }).click();
    for (const name of ['Format', 'Send']) await page.getByRole('button', { name, exact: true }).click();
    await page.getByRole('button', { name: 'Compare' }).waitFor();
  },

  async diff(page) {
    await toFirstRows(page);
    await openRow(page, '/v1/cart');
    await rowsWith(page, 'PATCH').click({ modifiers: ['ControlOrMeta'] });
    await page.keyboard.press('d');
    await page.getByRole('textbox', { name: 'Right side' }).waitFor();
  },

  async rules(page, { engine, curl }) {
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
};
