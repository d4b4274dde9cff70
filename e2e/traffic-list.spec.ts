import { expect, test } from './support/traffic.ts';

test('the list follows new traffic only while at the bottom, and holds only a window', async ({ traffic, send }) => {
  await send('/item/[1-400]');
  await expect(traffic.row('/item/400')).toBeInViewport();
  expect(await traffic.rows.count()).toBeLessThan(80);

  await traffic.grid.hover();
  await traffic.page.mouse.wheel(0, -20_000);
  await expect(traffic.row('/item/1')).toBeInViewport();
  await send('/later/[1-5]');
  await expect(traffic.status).toContainText('405 exchanges');
  await expect(traffic.row('/item/1')).toBeInViewport();

  await traffic.button('Latest');
  await send('/last');
  await expect(traffic.row('/last')).toBeInViewport();
});

test('new traffic does not push the row being read off the screen', async ({ traffic, send }) => {
  await send('/item/[1-60]');
  await traffic.row('/item/60').click();
  await send('/flood/[1-200]');
  await expect(traffic.status).toContainText('260 exchanges');
  await expect(traffic.row('/item/60')).toBeInViewport();
});

test('a title sorts one way, then the other, then not at all', async ({ traffic, send }) => {
  await send('/status/404', '/status/200', '/status/500');
  await traffic.column('Status').click();
  await traffic.shows('/status/200', '/status/404', '/status/500');
  await traffic.column('Status').click();
  await traffic.shows('/status/500', '/status/404', '/status/200');
  await expect(traffic.column('Status')).toHaveAttribute('aria-sort', 'descending');
  await traffic.column('Status').click();
  await traffic.shows('/status/404', '/status/200', '/status/500');
});

test('columns can be chosen and resized, and any header can be one', async ({ inspector, traffic, send }) => {
  await send('/a');
  await traffic.column('Path').click({ button: 'right' });
  await traffic.pick('TLS', 'Protocol', 'Response header…');
  await traffic.answer('Header name', 'Content-Type');
  await expect(traffic.row('/a')).toContainText('application/json');
  await expect(traffic.column('TLS')).toBeVisible();
  await expect(traffic.column('Protocol')).toBeHidden();

  const box = await traffic.column('Method').boundingBox();
  if (!box) throw new Error('The column is not on screen');
  await inspector.getByRole('separator', { name: 'Resize Method' }).hover();
  await inspector.mouse.down();
  await inspector.mouse.move(box.x + box.width + 50, box.y);
  await inspector.mouse.up();
  expect((await traffic.column('Method').boundingBox())?.width).toBeGreaterThan(box.width + 45);
});

test('the keyboard moves, selects and opens, beyond the rows that are drawn', async ({ inspector, traffic, send }) => {
  await send('/item/[1-300]');
  await expect(traffic.status).toContainText('300 exchanges');
  const press = async (...keys: string[]) => {
    for (const key of keys) await inspector.keyboard.press(key);
  };
  await press('Home', 'ArrowDown', 'Enter');
  await expect(traffic.row('/item/2')).toHaveAttribute('aria-selected', 'true');
  await expect(traffic.details).toContainText('/item/2');
  await press('Shift+End');
  await expect(traffic.status).toContainText('299 selected');
  await press('ControlOrMeta+a');
  await expect(traffic.status).toContainText('300 selected');
  await press('Escape');
  await expect(traffic.details).toBeHidden();
  await press('Shift+F10');
  await expect(inspector.getByRole('menuitem', { name: 'Delete 300 exchanges' })).toBeVisible();
  await press('Escape');
  await expect(traffic.grid).toBeFocused();
});

test('several rows are deleted together, and come back with Undo', async ({ inspector, traffic, send }) => {
  await send('/a', '/b', '/c', '/d', '/e');
  const click = (path: string, key: 'Shift' | 'ControlOrMeta') => traffic.row(path).click({ modifiers: [key] });
  await click('/a', 'ControlOrMeta');
  await click('/d', 'Shift');
  await click('/b', 'ControlOrMeta');
  await expect(traffic.selected).toContainText(['/a', '/c', '/d']);
  await inspector.keyboard.press('Delete');
  await traffic.shows('/b', '/e');
  await traffic.button('Undo');
  await traffic.shows('/a', '/b', '/c', '/d', '/e');

  await traffic.rowMenu('/c', 'Delete');
  await expect(traffic.selected).toContainText('/d');
  await inspector.keyboard.press('ControlOrMeta+z');
  await expect(traffic.row('/c')).toBeVisible();
});

test('a filter drops the selected rows that it hides', async ({ inspector, traffic, send }) => {
  await send('/keep', '/drop');
  await traffic.row('/keep').click();
  await traffic.filter.fill('drop');
  await traffic.shows('/drop');
  await traffic.grid.press('Delete');
  await traffic.grid.press('ControlOrMeta+a');
  await expect(traffic.selected).toContainText('/drop');
  await inspector.keyboard.press('Delete');
  await traffic.button('Show everything');
  await traffic.shows('/keep');
});

test('pins, colours and comments are kept in the capture', async ({ inspector, traffic, send, tapline }) => {
  await send('/a', '/b');
  await traffic.rowMenu('/b', 'Colour', 'Red');
  await expect(traffic.grid).toBeFocused();
  await inspector.keyboard.press('p');
  await inspector.keyboard.press('m');
  await traffic.answer('Comment', 'stale prices');
  await expect(traffic.row('/b')).toContainText('stale prices');
  expect(await tapline.har('is:pinned color=red comment:stale')).toHaveLength(1);
  await inspector.getByRole('treeitem', { name: 'Pinned' }).click();
  await traffic.shows('/b');
});

test('the URLs of the selected rows are copied', async ({ inspector, context, traffic, send }) => {
  await context.grantPermissions(['clipboard-read', 'clipboard-write']);
  await send('/a', '/b?q=1');
  await traffic.shows('/a', '/b');
  await traffic.grid.press('ControlOrMeta+a');
  await expect(traffic.selected).toHaveCount(2);
  await traffic.grid.press('ControlOrMeta+c');
  const copied = () => inspector.evaluate(() => navigator.clipboard.readText());
  await expect.poll(copied).toMatch(/^https:\/\/localhost:\d+\/a\r?\nhttps:\/\/localhost:\d+\/b\?q=1$/);
});

test('bars share one time axis, and hovering one gives its phases', async ({ inspector, traffic, send }) => {
  await send('/first?delay=200', '/second?delay=200');
  await expect(traffic.rows.last()).toContainText(/\d m?s/);
  const path = await traffic.grid.locator('[data-layer=wait]').getAttribute('d');
  const [[from, length], [next]] = [...(path ?? '').matchAll(/M(\S+) \S+h([\d.]+)/g)].map((bar) =>
    bar.slice(1).map(Number),
  );
  expect(length).toBeGreaterThan(1);
  expect(next).toBeGreaterThanOrEqual(from + length - 1);

  await traffic.rows.first().getByRole('gridcell').last().hover();
  await expect(inspector.getByRole('tooltip')).toContainText(/Connect.*TLS.*Wait/);
  await traffic.rows.last().getByRole('gridcell').last().hover();
  await expect(inspector.getByRole('tooltip')).toContainText('reused');
  await expect(traffic.status).toContainText(/DNS.*Connect.*TLS/);
});

test('grouping keeps the exchanges of a connection together', async ({ traffic, tapline, origin }) => {
  const [one, two] = [await origin(), await origin()];
  await tapline.curl(`${one.url}/a1`, `${two.url}/b1`, `${one.url}/a2`, `${two.url}/b2`);
  await traffic.button('Group by connection');
  await traffic.shows('/a1', '/a2', '/b1', '/b2');
  await expect(traffic.rows).toContainText(['new', 'reused', 'new', 'reused']);
});

test('with the newest first, arrivals do not move what is being read', async ({ traffic, send }) => {
  await send('/item/[1-100]');
  await traffic.button('View');
  await traffic.pick('Newest first');
  await expect(traffic.rows.first()).toContainText('/item/100');
  await traffic.grid.evaluate((grid) => grid.scrollBy(0, 440));
  await expect(traffic.row('/item/100')).toBeHidden();
  const before = await traffic.row('/item/70').boundingBox();
  await send('/later/[1-10]');
  await expect(traffic.status).toContainText('110 exchanges');
  expect(await traffic.row('/item/70').boundingBox()).toEqual(before);
});

test('the list is where it was after a visit to another screen', async ({ traffic, send }) => {
  await send('/item/[1-100]');
  await expect(traffic.row('/item/100')).toBeInViewport();
  await traffic.grid.evaluate((grid) => grid.scrollTo(0, 440));
  await expect(traffic.row('/item/25')).toBeInViewport();
  await traffic.button('Settings');
  await traffic.button('Traffic');
  await expect(traffic.row('/item/25')).toBeInViewport();
  await expect(traffic.row('/item/1')).toBeHidden();
});
