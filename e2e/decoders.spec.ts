import { expect, test } from './support/demo.ts';
import { detailsOf, openRow, rowsWith, showTab } from './support/details.ts';

test('reads a model’s stream, binary formats and named messages', async ({ inspector, tapline, demo }) => {
  await demo.play(tapline, 'assistant', 'protocols', 'quietErrors');
  await expect(await openRow(inspector, '/Locate')).toContainText('gRPC NOT_FOUND: No courier has this parcel');
  const details = await openRow(inspector, '/v1/chat/completions');
  const body = details.getByLabel('Response body', { exact: true });
  await expect(body).toContainText('For a moka pot, I would take');
  await expect(body).toContainText(/check_stock.*"grind": "moka"/s);
  await expect(details).toContainText(/First token\d.*Stop reasontool_calls.*184 input · 67 output/);
  await showTab(inspector, 'Request');
  await expect(details.getByRole('article').nth(3)).toContainText('9007199254740993127');

  await openRow(inspector, '/batches/latest');
  await showTab(inspector, 'Response');
  await expect(body).toContainText('"batch": 9007199254740993127');
  await details.getByLabel('JSONPath').fill('$.curve[');
  await expect(details).toContainText('This is not a JSONPath');
  await details.getByLabel('JSONPath').fill('$.curve[?@ > 190]');
  await expect(details).toContainText('2 matches');
  await expect(body).not.toContainText('182.5');
  await details.getByRole('radio', { name: 'Tree' }).click();
  await expect(details.getByRole('treeitem')).toHaveCount(3);

  const messages = details.getByRole('listbox', { name: 'Messages' }).getByRole('option');
  await rowsWith(inspector, 'broker.test').click();
  await showTab(inspector, 'Messages');
  await expect(messages).toHaveCount(8);
  await messages.filter({ hasText: 'roaster/batch' }).click();
  await expect(details.getByRole('tree', { name: 'Message' })).toContainText('9007199254740993127');
  await rowsWith(inspector, 'printer.test').click();
  await expect(messages.first()).toContainText('LABEL Guji');
  await details.getByLabel('Show messages as').selectOption('text');
  await messages.nth(1).click();
  await expect(details.getByRole('textbox', { name: 'Message', exact: true })).toContainText('OK LABEL');
  await details.getByLabel('Show messages as').selectOption('hex');
  await expect(messages.nth(1)).toContainText('06 4f 4b');
  await openRow(inspector, '/socket.io/');
  await expect(messages.nth(2)).toContainText('ask/support #1');

  await rowsWith(inspector, '/v1/chat/completions').click({ button: 'right' });
  for (const name of ['Make a rule', 'Mock this conversation…'])
    await inspector.getByRole('menuitem', { name }).click();
  await inspector.getByLabel('Event 2 delay').fill('99999999999');
  await inspector.getByRole('button', { name: 'Save', exact: true }).click();
  await expect(inspector.getByRole('region', { name: 'Mock event stream' }).getByRole('alert')).toBeInViewport();
});

test('marks a search’s hit that is only in decoded text', async ({ inspector, tapline, demo }) => {
  await demo.play(tapline, 'assistant');
  await tapline.engine.call('rules.save', {
    rule: { match: 'host=menu.test', actions: [{ type: 'respond', body: '{"serves":"caf\\u00e9 noir"}' }] },
  });
  await tapline.curl('http://menu.test/');
  await expect(rowsWith(inspector, 'menu.test')).toBeVisible();
  await inspector.keyboard.press('ControlOrMeta+Shift+F');
  for (const text of ['café noir', 'stays sweet under']) {
    await inspector.getByLabel('Search headers and bodies').fill(text);
    await inspector.keyboard.press('Enter');
    await inspector.getByRole('region', { name: 'Search results' }).locator('mark', { hasText: text }).click();
    await expect(detailsOf(inspector).locator('mark')).toHaveText(text);
  }
});
