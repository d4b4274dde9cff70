import { AxeBuilder } from '@axe-core/playwright';
import type { Page } from '@playwright/test';
import { expect, test } from './support/traffic.ts';

async function audit(page: Page, where: string): Promise<void> {
  const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
  const serious = violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`));
  expect.soft(serious, where).toEqual([]);
}

/** Visits each screen of the rail, and each section of Settings. */
async function everyScreen(page: Page, visit: (name: string) => Promise<void>): Promise<void> {
  for (const screen of await page.getByRole('navigation', { name: 'Screens' }).getByRole('button').all()) {
    await screen.click();
    await expect(page.getByText('Loading…')).toHaveCount(0);
    await visit(await screen.innerText());
  }
  for (const section of await page.getByRole('tablist', { name: 'Settings sections' }).getByRole('tab').all()) {
    await section.click();
    await visit(`Settings: ${await section.innerText()}`);
  }
}

for (const colorScheme of ['light', 'dark'] as const) {
  test.describe(`in the ${colorScheme} theme`, () => {
    test.use({ colorScheme });
    test.slow();

    test('axe finds nothing serious on any screen', async ({ inspector, traffic, send }) => {
      await expect(inspector.locator('html')).toHaveAttribute('data-theme', colorScheme);
      await expect(inspector.getByText('Waiting for traffic')).toBeVisible();
      await audit(inspector, 'the empty list');
      await send('/a', '/status/301', '/status/404', '/status/500');
      await traffic.rowMenu('/status/404', 'Colour', 'Yellow');
      await traffic.row('/status/500').click();
      await everyScreen(inspector, (name) => audit(inspector, name));
    });

    test('axe finds nothing serious in what opens over the list', async ({ inspector, traffic, send }) => {
      await send('/a', '/b');
      await traffic.button('Search');
      await inspector.getByLabel('Search headers and bodies').fill('path');
      await inspector.keyboard.press('Enter');
      await expect(inspector.getByRole('listbox', { name: 'Matches' })).toBeVisible();
      const overlays = {
        'the row menu': () => traffic.row('/a').click({ button: 'right' }),
        'the palette': () => inspector.keyboard.press('ControlOrMeta+k'),
        'the shortcuts': () => inspector.keyboard.press('?'),
        'the syntax': () => traffic.button('Syntax'),
        completion: () => traffic.filter.fill('is:'),
      };
      const opened = inspector.locator('[role=menu], [role=dialog], [aria-label=Completions]');
      for (const [name, open] of Object.entries(overlays)) {
        await open();
        await expect(opened).toBeVisible();
        await audit(inspector, name);
        await inspector.keyboard.press('Escape');
        await expect(opened).toBeHidden();
      }
    });
  });
}

test.describe('at 900 px wide', () => {
  test.use({ viewport: { width: 900, height: 620 } });

  test('the details go below the list, and no screen spills sideways', async ({ inspector, traffic, send }) => {
    await send('/item/[1-40]');
    await traffic.row('/item/40').click();
    await expect(traffic.details.getByRole('tab', { name: 'Timing' })).toBeInViewport();
    await expect(traffic.row('/item/40')).toBeInViewport();
    await expect(traffic.column('Waterfall')).toBeInViewport({ ratio: 0.99 });
    expect((await traffic.details.boundingBox())?.width).toBeGreaterThan(800);

    await everyScreen(inspector, async (name) => {
      await expect(traffic.status.getByText(/^127\.0\.0\.1:\d+$/)).toBeInViewport();
      const spill = await inspector.getByRole('main').evaluate((main) => main.scrollWidth - main.clientWidth);
      expect.soft(spill, name).toBe(0);
    });
  });
});

test('markup in a URL, a header or a comment shows as text', async ({ inspector, traffic, tapline, origin }) => {
  const markup = '<img/src=x/onerror=alert(1)><b>bold</b>';
  const { url } = await origin((_, response) => response.writeHead(200, { 'x-note': markup }).end(markup));
  await tapline.curl('--request-target', `/${markup}`, url);
  await traffic.column('Path').click({ button: 'right' });
  await traffic.pick('Response header…');
  await traffic.answer('Header name', 'x-note');
  await traffic.rowMenu(`/${markup}`, 'Comment…');
  await traffic.answer('Comment', markup);
  await expect(traffic.rows.getByText(markup)).toHaveCount(3);
  await traffic.button('Search');
  await inspector.getByLabel('Search headers and bodies').fill('<b>');
  await inspector.keyboard.press('Enter');
  await inspector.getByRole('option').last().click();
  await expect(traffic.details).toContainText(markup);
  await expect(inspector.locator('img[src^=x], b:text("bold")')).toHaveCount(0);
});
