import { AxeBuilder } from '@axe-core/playwright';
import { expect, test } from './support/demo.ts';

test('a token is traced, and its flow is replayed and saved', async ({ inspector: page, tapline, demo }) => {
  test.slow();
  async function expectAccessible() {
    const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
    expect(violations.filter(({ impact }) => impact === 'serious' || impact === 'critical')).toEqual([]);
  }
  await demo.play(tapline, 'signIn');
  const rows = page.getByRole('grid', { name: 'Traffic' }).getByRole('row');
  const details = page.getByRole('region', { name: 'Details' });
  await rows.filter({ hasText: '/bookings' }).click();
  await details.getByRole('tab', { name: 'Request' }).click();
  await details.getByText(/^Bearer /).click({ button: 'right', position: { x: 90, y: 8 } });
  await page.getByRole('menuitem', { name: /^Trace/ }).click();
  const trace = page.getByRole('region', { name: 'Trace' });
  await expect(trace).toContainText('4 requests carried it, to travel.test, metrics.test.');
  await expect(trace.getByRole('listitem').last()).toContainText('body, base64');
  await trace.getByRole('button', { name: /^Given/ }).click();
  await trace.getByRole('button', { name: 'Close the trace' }).click();
  await details.getByText(/^"[\w-]{24}"$/).click({ button: 'right' });
  await page.getByRole('menuitem', { name: /^Trace/ }).click();
  await expect(trace).toContainText('4 requests carried it');
  await expectAccessible();

  await rows.filter({ hasText: '/login' }).first().click();
  await rows.filter({ hasText: '/tickets' }).click({ modifiers: ['Shift'] });
  await rows.filter({ hasText: '/tickets' }).click({ button: 'right' });
  await page.getByRole('menuitem', { name: 'Replay as a flow…' }).click();
  const flow = page.getByRole('dialog', { name: 'Replay as a flow' });
  await expect(flow).toContainText('3 of these 5 requests may change data');
  await flow.getByRole('button', { name: 'Send 5 requests' }).dblclick();
  await expect(flow).toContainText('Every step got its recorded status.');
  await flow.getByRole('button', { name: 'Compare #3 with its replay' }).click();
  await expect(page.getByRole('dialog').last()).toContainText('/bookings');
  await page.keyboard.press('Escape');

  await flow.getByRole('button', { name: 'Save as a collection…' }).click();
  await page.getByLabel('Name', { exact: true }).fill('Booking');
  await page.keyboard.press('Enter');
  await expect(page.getByText(/^Saved “Booking”/)).toBeVisible();

  await flow.getByRole('checkbox', { name: 'JSON bookingId from #3' }).uncheck();
  await flow.getByRole('button', { name: 'Send again' }).click();
  await expect(flow).toContainText('Stopped after 4 of 5 steps.');
  await page.reload();
  await expect(flow).toContainText('Now 404');
  await expectAccessible();
  await page.keyboard.press('Escape');
  await expect(rows.filter({ hasText: '/bookings' })).toHaveCount(3);

  await page.getByRole('navigation').getByText('Insights').click();
  await expect(page.getByRole('article', { name: 'A secret was exposed' })).toContainText(
    'went to another site, metrics.test',
  );
});

test('a long flow leads to its first failure', async ({ inspector: page, tapline, origin }) => {
  let asked = 0;
  const { url } = await origin((_, response) => response.writeHead(++asked === 60 ? 500 : 200).end());
  await tapline.curl(`${url}/step/[1-30]/x`);
  const last = page.getByRole('grid', { name: 'Traffic' }).getByRole('row').filter({ hasText: '/step/30/x' });
  await last.click();
  await page.keyboard.press('ControlOrMeta+a');
  await expect(page.getByText('30 selected')).toBeVisible();
  await last.click({ button: 'right' });
  await page.getByRole('menuitem', { name: 'Replay as a flow…' }).click();
  await page.getByRole('button', { name: 'Send 30 requests' }).click();
  await page.getByRole('button', { name: 'Show the first failure' }).click();
  await expect(page.getByText('Now 500')).toBeInViewport();
});
