import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test as base, expect, type Locator, type Page } from '@playwright/test';
import { withReadyCa } from '../../certs/data-folder.ts';
import { type Desktop, type Display, ELECTRON, launchDesktop, openDisplay } from './desktop.ts';
import { type Origin, startOrigin } from './origins.ts';
import { lacks, program } from './programs.ts';
import { serveTapline, type Tapline } from './tapline.ts';

export { expect };

/** The rows of the traffic list that show this text. */
export function rowFor(inspector: Page, text: string): Locator {
  return inspector.getByRole('grid', { name: 'Traffic' }).getByRole('row').filter({ hasText: text });
}

export async function openSettings(inspector: Page, section: string): Promise<void> {
  await inspector.getByRole('navigation').getByText('Settings').click();
  await inspector.getByRole('tab', { name: section, exact: true }).click();
}

interface Fixtures {
  /** More flags for Tapline: `test.use({ flags: ['--insecure'] })`. */
  flags: string[];
  /** A folder that is removed after the test. Tapline's data folder is `data` in it. */
  scratch: string;
  /** Only in the `desktop` project. */
  desktop: Desktop | undefined;
  tapline: Tapline;
  /** The inspector, loaded in a browser or in the desktop window. An uncaught error in it fails the test. */
  inspector: Page;
  /** Starts a server for this test: `const { url } = await origin()`. */
  origin: typeof startOrigin;
}

const curl = program('curl');

const inWindow = (project: { name: string }): boolean => project.name === 'desktop';

export const test = base.extend<Fixtures, { display: Display | undefined }>({
  flags: [[], { option: true }],

  display: [
    async ({}, use, { project }) => {
      const display = inWindow(project) && ELECTRON ? await openDisplay() : undefined;
      await use(display);
      display?.close();
    },
    { scope: 'worker' },
  ],

  scratch: async ({}, use) => {
    test.skip(curl.missing, 'It needs curl, which makes the traffic.');
    const folder = mkdtempSync(join(tmpdir(), 'tapline-e2e-'));
    await use(folder);
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  },

  desktop: async ({ scratch, flags, display }, use, { project }) => {
    if (!inWindow(project)) return use(undefined);
    const need = ELECTRON ? 'a display, or Xvfb' : 'an Electron binary that runs here';
    if (lacks(need, display) || !display) return test.skip(true, `It needs ${need}.`);
    const desktop = await launchDesktop(withReadyCa(join(scratch, 'data')), flags, display);
    await use(desktop);
    await desktop.app.close();
  },

  tapline: async ({ scratch, flags, desktop }, use) => {
    if (desktop) return use(desktop.tapline);
    const tapline = await serveTapline(withReadyCa(join(scratch, 'data')), flags);
    await use(tapline);
    await tapline.stop();
  },

  inspector: async ({ tapline, desktop, page }, use) => {
    const inspector = desktop?.window ?? page;
    const errors: Error[] = [];
    inspector.on('pageerror', (error) => errors.push(error));
    if (!desktop) await page.goto(tapline.inspector);
    await expect(inspector.getByRole('navigation').first()).toBeVisible();
    await use(inspector);
    expect(errors).toEqual([]);
  },

  origin: async ({}, use) => {
    const started: Origin[] = [];
    await use(async (...args) => {
      const origin = await startOrigin(...args);
      started.push(origin);
      return origin;
    });
    for (const origin of started) origin.close();
  },
});
