import type { Page } from '@playwright/test';
import { openRow, rowsWith, showTab } from '../../e2e/support/details.ts';

/** The docs' pictures by name. Each arranges a fresh inspector that holds the demo's traffic, and waits for it. */
export const SHOTS: Record<string, (page: Page) => Promise<unknown>> = {
  async traffic(page) {
    const details = await openRow(page, '/v1/products');
    // Without the tree there is room for the waterfall.
    await page.keyboard.press('ControlOrMeta+b');
    await details.getByText('"Ethiopia"').first().waitFor();
  },

  async timing(page) {
    await openRow(page, '/v1/config');
    await showTab(page, 'Timing');
  },

  async messages(page) {
    await rowsWith(page, 'live.shop.test').first().click();
    await showTab(page, 'Messages');
    await page.getByRole('option', { name: 'courier' }).first().click();
    await page.getByText('"stopsAway"', { exact: true }).waitFor();
  },

  async diff(page) {
    await openRow(page, '/v1/cart');
    await rowsWith(page, 'PATCH').click({ modifiers: ['ControlOrMeta'] });
    await page.keyboard.press('d');
    await page.getByRole('textbox', { name: 'Right side' }).waitFor();
  },
};
