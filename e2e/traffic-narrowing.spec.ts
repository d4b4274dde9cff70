import { gzipSync } from 'node:zlib';
import { expect, test } from './support/traffic.ts';

test('the filter narrows the list, with counts, and says when nothing matches', async ({ traffic, send }) => {
  await send('/status/200', '/status/404', '/status/503');
  await traffic.filter.fill('status>=400 -503');
  await traffic.shows('/status/404');
  await expect(traffic.status).toContainText(/1 of 3 exchanges\d+ B of \d+ B/);
  await traffic.filter.fill('nowhere');
  await expect(traffic.page.getByText('No exchange matches')).toBeVisible();
  await traffic.button('Show everything');
  await expect(traffic.rows).toHaveCount(3);
});

test('a mistyped key is an error that names the nearest, and the list stays', async ({ inspector, traffic, send }) => {
  await send('/a');
  await traffic.filter.fill('stauts:200');
  await expect(inspector.getByRole('alert')).toContainText('"status"');
  await expect(traffic.filter).toHaveAttribute('aria-invalid', 'true');
  await traffic.shows('/a');
});

test('keys complete, and so do the hosts that were seen', async ({ inspector, traffic, send }) => {
  await send('/a');
  await expect(inspector.getByRole('treeitem', { name: 'localhost' })).toBeVisible();
  await inspector.keyboard.press('/');
  await inspector.keyboard.type('ho');
  await inspector.keyboard.press('Tab');
  await expect(inspector.getByRole('listbox').getByRole('option')).toHaveText(['localhost']);
  await inspector.keyboard.press('ArrowDown');
  await inspector.keyboard.press('Enter');
  await expect(traffic.filter).toHaveValue('host=localhost');
  await inspector.keyboard.press('Escape');
  await expect(traffic.filter).toHaveValue('');
  await expect(inspector.getByLabel('Completions')).toBeHidden();
});

test('a filter can be saved and used again', async ({ traffic, send }) => {
  await send('/status/200', '/status/500');
  await traffic.filter.fill('status>=500');
  await traffic.button('Saved');
  await traffic.pick('Save this filter…');
  await traffic.answer('Name', 'Broken');
  await traffic.filter.press('Escape');
  await expect(traffic.rows).toHaveCount(2);
  await traffic.button('Saved');
  await traffic.pick('Broken');
  await traffic.shows('/status/500');
});

test('chips of one kind add up, and the two kinds narrow each other', async ({ traffic, send }) => {
  await send('/status/200', '/status/404', '/status/503');
  await traffic.button('4xx');
  await traffic.button('5xx');
  await traffic.shows('/status/404', '/status/503');
  await traffic.button('CSS');
  await traffic.shows();
  await traffic.button('JSON');
  await traffic.shows('/status/404', '/status/503');
});

test('hosts are counted in the tree, and can be shown alone or hidden', async ({ traffic, tapline, origin, send }) => {
  const { port } = await origin(undefined, { protocol: 'http' });
  await send('/a', '/b');
  await tapline.curl(`http://127.0.0.1:${port}/c`);
  const node = (name: string) => traffic.page.getByRole('treeitem', { name });
  await expect(node('This computer')).toHaveText('This computer3');
  await node('localhost 2').click();
  await traffic.shows('/a', '/b');
  await traffic.page.keyboard.press('ArrowUp');
  await traffic.shows('/c');
  await traffic.page.keyboard.press('ArrowLeft');
  await traffic.page.keyboard.press('ArrowLeft');
  await expect(node('localhost')).toBeHidden();

  await traffic.rowMenu('/a', 'Hide this host');
  await traffic.shows('/c');
  await traffic.filter.press('Escape');
  await traffic.rowMenu('/a', 'Show only this host');
  await traffic.shows('/a', '/b');
});

test('dragging across the overview keeps a range of time', async ({ inspector, traffic, send }) => {
  await send('/early?delay=600', '/late');
  await traffic.filter.fill('body:path');
  // A reload spares waiting for the strip's next refresh.
  await inspector.reload();
  const strip = inspector.getByRole('slider', { name: 'Time range' });
  const box = await strip.boundingBox();
  if (!box) throw new Error('The strip is not on screen');
  await strip.hover({ position: { x: box.width * 0.3, y: 10 } });
  await inspector.mouse.down();
  await inspector.mouse.move(box.x + box.width + 2, box.y + 10);
  await inspector.mouse.up();
  await traffic.shows('/late');
  await inspector.getByRole('button', { name: /^Remove: .* range/ }).click();
  await traffic.shows('/early', '/late');
});

test('search finds text in headers and compressed bodies, and marks it', async ({ traffic, tapline, origin }) => {
  const { page } = traffic;
  const { url } = await origin((request, response) => {
    response.writeHead(200, { 'content-encoding': 'gzip', 'content-type': 'text/plain' });
    response.end(gzipSync(request.url === '/body' ? 'a Needle in hay' : `${'a'.repeat(50_000)}!`));
  });
  await tapline.curl(`${url}/body`, `${url}/hay`);
  await tapline.curl('-H', 'X-Note: needle', `${url}/header`);
  await expect(traffic.rows).toHaveCount(3);
  const box = page.getByLabel('Search headers and bodies');
  const search = async (text: string) => {
    await box.fill(text);
    await box.press('Enter');
  };
  await page.keyboard.press('ControlOrMeta+Shift+F');
  await search('needle');
  const hits = page.getByRole('listbox', { name: 'Matches' }).getByRole('option');
  await expect(hits.locator('mark')).toHaveText(['Needle', 'needle']);
  await hits.last().click();
  await expect(traffic.selected).toContainText('/header');

  await traffic.button('Regular expression');
  await search('(a+)+$b');
  await expect(page.getByText('No match in 3 exchanges')).toBeVisible();
  await search('(unclosed');
  await expect(page.getByRole('region', { name: 'Search results' }).getByRole('alert')).toContainText(/regex/i);
});

test('a long search shows its progress and can be cancelled', async ({ traffic, tapline, origin }) => {
  const { page } = traffic;
  const hay = gzipSync('hay stack '.repeat(500_000));
  const { url } = await origin((_, response) =>
    response.writeHead(200, { 'content-encoding': 'gzip', 'content-type': 'text/plain' }).end(hay),
  );
  await tapline.curl(`${url}/[1-300]`);
  await traffic.button('Search');
  await traffic.button('Regular expression');
  await page.getByLabel('Search headers and bodies').fill('\\w+ \\w+\\d');
  await page.keyboard.press('Enter');
  await expect(page.getByRole('progressbar', { name: 'Search progress' })).toBeVisible();
  await traffic.button('Cancel');
  await expect(page.getByText(/^Cancelled/)).toBeVisible();
});
