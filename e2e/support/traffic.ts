import type { Locator, Page } from '@playwright/test';
import { test as base, expect } from './fixtures.ts';

/** The traffic screen, as a user finds its parts. */
export class TrafficScreen {
  readonly grid: Locator;
  /** Without the row of titles. */
  readonly rows: Locator;
  readonly selected: Locator;
  readonly filter: Locator;
  readonly status: Locator;
  readonly details: Locator;

  constructor(readonly page: Page) {
    this.grid = page.getByRole('grid', { name: 'Traffic' });
    this.rows = this.grid.getByRole('rowgroup').getByRole('row');
    this.selected = this.grid.getByRole('row', { selected: true });
    this.filter = page.getByLabel('Filter');
    this.status = page.getByRole('contentinfo');
    this.details = page.getByRole('region', { name: 'Details', exact: true });
  }

  row(path: string): Locator {
    return this.rows.filter({ has: this.page.getByText(path, { exact: true }) });
  }

  column(title: string): Locator {
    return this.grid.getByRole('columnheader', { name: title, exact: true });
  }

  /** Expects exactly these rows, in this order. */
  async shows(...paths: string[]): Promise<void> {
    await expect(this.rows).toHaveCount(paths.length);
    await expect(this.rows).toContainText(paths);
  }

  /** Picks an entry of an open menu, through its submenus. */
  async pick(...titles: string[]): Promise<void> {
    for (const name of titles) {
      const menus = this.page.getByRole('menu');
      await menus.locator('[role^=menuitem]', { has: this.page.getByText(name, { exact: true }) }).click();
    }
  }

  async rowMenu(path: string, ...titles: string[]): Promise<void> {
    await this.row(path).click({ button: 'right' });
    await this.pick(...titles);
  }

  async button(name: string): Promise<void> {
    await this.page.getByRole('button', { name, exact: true }).click();
  }

  async answer(label: string, text: string): Promise<void> {
    const box = this.page.getByRole('dialog').getByLabel(label, { exact: true });
    await box.fill(text);
    await box.press('Enter');
  }
}

interface Fixtures {
  traffic: TrafficScreen;
  /** Requests these paths in turn from one echoing origin, over one connection. They may hold curl's `[1-9]` ranges. */
  send(...paths: string[]): Promise<void>;
}

export const test = base.extend<Fixtures>({
  traffic: ({ inspector }, use) => use(new TrafficScreen(inspector)),

  send: async ({ tapline, origin }, use) => {
    const { url } = await origin();
    await use(async (...paths) => {
      const { code, stderr } = await tapline.curl(...paths.map((path) => url + path));
      expect(code, stderr).toBe(0);
    });
  },
});

export { expect };
