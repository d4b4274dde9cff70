import { text } from 'node:stream/consumers';
import { expect, TrafficScreen, test } from './support/traffic.ts';

test('a double click or a held key acts once, and a toggle takes both clicks', async ({
  inspector,
  traffic,
  send,
  tapline,
}) => {
  await send('/a', '/b', '/c', '/d');
  await traffic.row('/a').click();
  await inspector.keyboard.down('Delete');
  await traffic.shows('/b', '/c', '/d');
  await expect(traffic.selected).toContainText('/b');
  await inspector.keyboard.down('Delete');
  await inspector.keyboard.up('Delete');
  await traffic.row('/c').click({ modifiers: ['Shift'] });
  await expect(traffic.selected).toHaveCount(2);
  await inspector.keyboard.press('Delete');
  await traffic.shows('/d');
  await inspector.getByRole('button', { name: 'Undo' }).last().dblclick({ delay: 60 });
  await traffic.shows('/b', '/c', '/d');

  await traffic.row('/b').click();
  await traffic.details.getByRole('button', { name: /^Replay/ }).dblclick({ delay: 60 });
  await expect.poll(() => tapline.har('source=replay')).toHaveLength(1);

  const chip = inspector.getByRole('button', { name: 'CSS', exact: true });
  await chip.dblclick();
  await expect(chip).toHaveAttribute('aria-pressed', 'false');
  await inspector.getByRole('button', { name: 'Command palette' }).dblclick({ delay: 60 });
  await expect(inspector.getByRole('dialog', { name: 'Commands' })).toBeVisible();
  expect(await tapline.har('source=replay')).toHaveLength(1);
});

test('actions reach only rows that are selected and shown', async ({ inspector, traffic, send, tapline }) => {
  await send('/a', '/b');
  const toggle = (path: string) => traffic.row(path).click({ modifiers: ['ControlOrMeta'] });
  await traffic.row('/a').click();
  await toggle('/b');
  await toggle('/b');
  await expect(traffic.details.getByRole('heading', { level: 2 })).toContainText('/a');
  await inspector.keyboard.press('m');
  await traffic.answer('Comment', 'mine');
  await expect(traffic.row('/a')).toContainText('mine');
  await toggle('/b');
  await inspector.keyboard.press('m');
  await expect(inspector.getByRole('dialog')).toContainText('This replaces 1 existing comment.');
  await traffic.button('Cancel');

  await traffic.grid.press('p');
  await traffic.filter.fill('is:pinned');
  await expect.poll(() => tapline.har('is:pinned')).toHaveLength(2);
  await traffic.rowMenu('/a', 'Unpin');
  await traffic.shows('/b');
  await traffic.grid.press('Delete');
  await traffic.filter.fill('');
  await traffic.shows('/a', '/b');
});

test('search results, the comparison mark and the path tree follow the list', async ({ inspector, traffic, send }) => {
  await send('/v1/users/1', '/v1/users/2', '/v1/cart', '/v2');
  const node = (name: string) => inspector.getByRole('treeitem', { name });
  await node('localhost').dblclick();
  await node('/v1 3').click();
  await inspector.keyboard.press('ArrowRight');
  await node('/users 2').click();
  await traffic.shows('/v1/users/1', '/v1/users/2');
  await node('All traffic').click();

  await inspector.keyboard.press('ControlOrMeta+Shift+f');
  await traffic.page.getByLabel('Search headers and bodies').fill('curl/');
  await inspector.keyboard.press('Enter');
  const outcome = inspector.getByRole('region', { name: 'Search results' }).getByRole('status');
  await expect(outcome).toContainText('in 4 exchanges');
  await traffic.filter.fill('not path:users and status >= 200');
  await expect(outcome).toContainText('in 2 exchanges');
  await traffic.filter.fill('type=jsno');
  await expect(inspector.getByRole('alert')).toContainText('Did you mean type=json?');
  await traffic.filter.fill('');

  await traffic.rowMenu('/v2', 'Mark for comparison');
  await traffic.rowMenu('/v2', 'Delete');
  await expect(traffic.row('/v2')).toBeHidden();
  await expect(async () => {
    await inspector.keyboard.press('Escape');
    await traffic.row('/v1/cart').click({ button: 'right' });
    await expect(inspector.getByRole('menuitem', { name: /^Compare with|^Mark for/ })).toHaveCount(1, {
      timeout: 1000,
    });
  }).toPass();
});

test('two tabs keep each other’s saved filters, and a restart lifts the time range', async ({
  inspector,
  context,
  tapline,
  traffic,
  send,
}) => {
  const other = new TrafficScreen(await context.newPage());
  await other.page.goto(tapline.inspector);
  const names = async () =>
    ((await tapline.engine.call('settings.get')).inspector.remembered['traffic.savedFilters'] ?? []).length;
  await expect(other.filter).toBeVisible();
  for (const [index, screen] of [traffic, other].entries()) {
    await screen.filter.fill(`word${index}`);
    await screen.button('Saved');
    await screen.pick('Save this filter…');
    await screen.answer('Name', `Filter ${index}`);
    await expect.poll(names).toBe(index + 1);
  }

  await send('/a');
  // What a page that was open during an earlier run has stored.
  const state = { range: [1, 2], livePath: 'earlier.tapline' };
  await inspector.evaluate(
    (text) => sessionStorage.setItem('tapline.traffic', text),
    JSON.stringify({ state, version: 0 }),
  );
  await inspector.reload();
  await traffic.shows('/a');
});

test('typing changes only what was typed, and a number that is refused says why', async ({
  inspector,
  traffic,
  tapline,
  origin,
}) => {
  const bodies: string[] = [];
  const { url } = await origin(async (request, response) => {
    bodies.push(await text(request));
    response.end();
  });
  async function resend(path: string, type: string, body: string, typed: string) {
    await tapline.curl(url + path, '-H', `Content-Type: ${type}`, '--data-binary', body);
    await traffic.row(path).click();
    await traffic.button('Edit and resend');
    await inspector.getByRole('tab', { name: /^Body/ }).click();
    if (path === '/form') await inspector.getByText('Raw', { exact: true }).first().click();
    await inspector.locator('.cm-line').first().click();
    await inspector.keyboard.press('End');
    await inspector.keyboard.type(typed);
    const sent = bodies.length;
    // A double tap whose second half is handled after the answer. An event has the time at which it was made.
    const secondTap = await inspector.evaluateHandle(() => {
      const mod = /Mac/.test(navigator.platform) ? { metaKey: true } : { ctrlKey: true };
      const tap = () => new KeyboardEvent('keydown', { key: 'Enter', bubbles: true, cancelable: true, ...mod });
      const [first, second] = [tap(), tap()];
      document.activeElement?.dispatchEvent(first);
      return second;
    });
    await expect(inspector.getByRole('button', { name: 'Show in Traffic' })).toBeVisible();
    await expect(inspector.getByRole('button', { name: 'Send', exact: true })).toBeVisible();
    await secondTap.evaluate((event) => document.activeElement?.dispatchEvent(event));
    await expect.poll(() => bodies.length).toBe(sent + 1);
    await inspector.getByRole('navigation').getByText('Traffic').click();
    return bodies.at(-1);
  }
  expect(await resend('/text', 'text/plain', 'one\r\ntwo\nthree\r', 'X')).toBe('oneX\r\ntwo\nthree\r');
  expect(await resend('/form', 'application/x-www-form-urlencoded', 'a=1&z=9', '&b=2')).toBe('a=1&b=2&z=9');

  await traffic.row('/text').first().click({ button: 'right' });
  await inspector.getByRole('menuitem', { name: /^Repeat/ }).click();
  const times = inspector.getByLabel('Times');
  await times.clear();
  await times.pressSequentially('200000');
  await times.press('Enter');
  await expect(inspector.getByRole('dialog').getByRole('alert')).toHaveText(/^Enter \d+ or less\.$/);
  await expect(times).toHaveValue('200000');
  expect(bodies).toHaveLength(4);
});
