import AxeBuilder from '@axe-core/playwright';
import type { Page } from '@playwright/test';
import { INVENTORY_PROTO } from '../scripts/demo/scenarios/grpc.ts';
import { expect, test } from './support/demo.ts';
import { openRow, rowsWith, showTab } from './support/details.ts';

// Tall enough for every row of the demo.
test.use({ viewport: { width: 1360, height: 1100 } });

// axe takes seconds a run on a busy machine.
test.slow();

async function expectAccessible(page: Page, within = 'section[aria-label=Details]') {
  for (const colorScheme of ['light', 'dark'] as const) {
    await page.emulateMedia({ colorScheme });
    await expect(page.locator('html')).toHaveAttribute('data-theme', colorScheme);
    // The preview's frame runs no script, axe's included.
    const { violations } = await new AxeBuilder({ page }).include(within).exclude('iframe').setLegacyMode().analyze();
    const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
    expect(
      serious.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`)),
    ).toEqual([]);
  }
}

test('shows an app’s forms, tokens, GraphQL, uploads and images', async ({ inspector, tapline, demo }) => {
  await demo.play(tapline, 'shop');
  const details = await openRow(inspector, '/products/1041.png');
  await expect(details).toContainText('480 × 320 px');

  await openRow(inspector, '/oauth/token');
  await details.getByRole('radio', { name: 'JWT' }).click();
  await expect(details.getByRole('textbox')).toContainText('"sub": "customer-7312"');
  await showTab(inspector, 'Request');
  await expect(details.getByRole('table', { name: 'Form fields' })).toContainText('devicePixel 9 (café)');

  await openRow(inspector, '/v1/me');
  await details.getByRole('button', { name: 'JWT' }).click();
  await expect(details).toContainText(/Expired 1\d min.*before it was sent/);
  await expectAccessible(inspector);

  await openRow(inspector, '/graphql');
  await expect(details.getByRole('textbox', { name: 'Query' })).toContainText('query ProductReviews($id: ID!');
  await expect(details.getByRole('textbox', { name: 'Variables' })).toContainText('"first": 3');

  await openRow(inspector, '/v1/reviews');
  await expect(details).toContainText('300 × 200 px');
  await details.getByRole('button', { name: /^review/ }).click();
  await expect(details.getByRole('textbox', { name: 'Part 2' })).toContainText('"stars": 5');
  await expectAccessible(inspector);
});

test('decodes gRPC by field number, then by name with a .proto file', async ({ inspector, tapline, demo }) => {
  await demo.play(tapline, 'grpc');
  const details = await openRow(inspector, 'WatchStock');
  const body = details.getByRole('textbox', { name: 'Response body' });
  await expect(body).toContainText('1: "Rotterdam"');
  await expect(details.getByRole('table', { name: 'Trailers' })).toHaveText('grpc-status0OK');

  await details.getByRole('button', { name: 'Schemas' }).click();
  const chooser = inspector.waitForEvent('filechooser');
  await inspector.getByRole('menuitem', { name: 'Add a .proto file' }).click();
  await (await chooser).setFiles(INVENTORY_PROTO);
  await expect(body).toContainText('"batch_id": "9007199254740993127"');
  await expect(details.getByLabel('Message type')).toHaveValue('shop.v1.Stock');
});

test('lists live messages, searches them, and sends one each way', async ({ inspector, tapline, demo }) => {
  await demo.play(tapline, 'live');
  const details = await openRow(inspector, '/prices');
  await showTab(inspector, 'Messages');
  const messages = details.getByRole('listbox', { name: 'Messages' }).getByRole('option');
  await expect(messages.first()).toContainText('price{"product"');

  await openRow(inspector, '/orders');
  await expect(messages.first()).toContainText('subscribe');
  await details.getByLabel('Search messages').fill('HELLO');
  const box = details.getByLabel('Message to send');
  await box.fill('hello origin');
  await box.press('Enter');
  await expect(messages).toContainText(['injectedhello origin', '"received":"hello origin"']);
  await details.getByLabel('Recipient').selectOption('To client');
  await box.fill('hello client');
  await box.press('Enter');
  await expect(messages.nth(2)).toContainText('hello client');

  await messages.nth(1).click();
  await expect(details.getByRole('textbox', { name: 'Message', exact: true })).toContainText('"type": "ack"');
  await expectAccessible(inspector);
});

test('compares two exchanges side by side', async ({ inspector, tapline, demo }) => {
  await demo.play(tapline, 'shop');
  await openRow(inspector, '/v1/cart');
  await rowsWith(inspector, 'PATCH').click({ modifiers: ['ControlOrMeta'] });
  await inspector.keyboard.press('d');
  const dialog = inspector.getByRole('dialog', { name: 'Compare exchanges' });
  const changed = (side: string) => dialog.getByRole('textbox', { name: side }).locator('.cm-changedLine').last();
  await expect(changed('Left side')).toContainText('"freeShipping": false');
  await expect(changed('Right side')).toContainText('"freeShipping": true');
  await expectAccessible(inspector, '[role=dialog]');
  await dialog.getByRole('tab', { name: 'Requests' }).click();
  await expect(dialog.getByRole('textbox', { name: 'Right side' })).toContainText('PATCH /v1/cart');
});

test('explains failures and sloppy replies, and every tab passes axe', async ({ inspector, tapline, demo }) => {
  await demo.play(tapline, 'gadgets', 'failures');
  const details = await openRow(inspector, '/v2/events');
  await expect(details.getByRole('alert')).toContainText(/metrics\.shop\.test.*during DNS/);
  await expectAccessible(inspector);

  await openRow(inspector, '/state');
  await expect(details.getByRole('textbox', { name: 'Response body' })).toContainText('"drum": "204°C"');
  await expect(details.getByRole('region', { name: 'Notices' })).toContainText(/line/i);
  for (const name of ['Tree', 'Hex']) {
    await details.getByRole('radio', { name }).click();
    await expect(details.getByLabel('Response body', { exact: true })).toContainText('drum');
    await expectAccessible(inspector);
  }
  for (const name of ['Timing', 'Connection']) {
    await showTab(inspector, name);
    await expectAccessible(inspector);
  }
});
