import { expect, type Locator, type Page } from '@playwright/test';

export const detailsOf = (page: Page): Locator => page.getByRole('region', { name: 'Details' });

export const rowsWith = (page: Page, text: string): Locator =>
  page.getByRole('grid', { name: 'Traffic' }).getByRole('row').filter({ hasText: text });

/** Clicks the first row that shows this text, and gives the details pane once it has caught up. */
export async function openRow(page: Page, text: string): Promise<Locator> {
  await rowsWith(page, text).first().click();
  await expect(detailsOf(page).getByRole('heading').first()).toContainText(text);
  return detailsOf(page);
}

export const showTab = (page: Page, name: string): Promise<void> => detailsOf(page).getByRole('tab', { name }).click();
