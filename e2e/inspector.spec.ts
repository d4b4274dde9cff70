import { exec, spawn } from 'node:child_process';
import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { CLI, cleanEnv } from './support/command.ts';
import { lacksHttp2Curl } from './support/programs.ts';
import { serveTapline, testFlags, whenReady } from './support/tapline.ts';
import { expect, TrafficScreen, test } from './support/traffic.ts';

const desktop = { tag: '@desktop' };

test('the command in the empty list makes the first row', desktop, async ({ inspector, traffic, tapline }) => {
  await expect(traffic.status).toContainText(new URL(tapline.proxy ?? '').host);
  await promisify(exec)(await inspector.getByText(/^curl/).innerText(), { env: cleanEnv() });
  await expect(traffic.rows).toHaveCount(1);
  await expect(traffic.rows).toContainText('200');
  await traffic.rows.click();
  await traffic.details.getByRole('tab', { name: 'Timing' }).click();
  await expect(traffic.details).toContainText('Tapline answered this itself');
});

test(
  'a request shows while pending, fills in, and outlives a reload',
  desktop,
  async ({ traffic, tapline, origin }) => {
    test.skip(lacksHttp2Curl(), 'It needs a curl with HTTP/2.');
    const { url, server } = await origin(() => {});
    const asked = once(server, 'request');
    const curl = tapline.curl('--http2', `${url}/orders?page=2`);
    const row = traffic.row('/orders?page=2');
    await expect(row).toContainText('Pending');

    const response: ServerResponse = (await asked)[1];
    response.writeHead(201, { 'content-type': 'text/plain' }).end('three walnut desks');
    await curl;
    const cells = ['201', 'GET', new URL(url).host, '/orders?page=2', 'HTTP/2', '18 B', /\d m?s$/, ''];
    await expect(row.getByRole('gridcell')).toHaveText(cells);

    await row.click();
    await traffic.filter.fill('orders');
    await expect(traffic.details).toContainText('three walnut desks');
    await traffic.page.reload();
    await expect(traffic.selected).toContainText('/orders');
    await expect(traffic.filter).toHaveValue('orders');
    await expect(traffic.details).toContainText('three walnut desks');
  },
);

test('a failure is a row that says why', async ({ traffic, tapline, origin }) => {
  const gone = await origin(undefined, { protocol: 'http' });
  gone.close();
  await tapline.curl(`${gone.url}/nobody`);
  await expect(traffic.row('/nobody')).toContainText(/Failed.*refused/);
});

test('traffic passes unrecorded while paused', async ({ inspector, traffic, send }) => {
  await traffic.button('Pause');
  await expect(inspector.getByText('Recording is paused')).toBeVisible();
  await send('/unseen');
  await traffic.button('Resume');
  await expect(traffic.status).toContainText('Listening');
  await send('/seen');
  await traffic.shows('/seen');
});

test('Clear empties the capture, and asks first only if something is marked', async ({ traffic, send, tapline }) => {
  await send('/a');
  await traffic.row('/a').click();
  await traffic.button('Clear');
  await expect(traffic.page.getByText('Waiting for traffic')).toBeVisible();
  await expect(traffic.details).toBeHidden();
  expect(await tapline.har()).toEqual([]);

  await send('/b');
  await traffic.rowMenu('/b', 'Pin');
  await expect(traffic.row('/b').getByLabel('Pinned')).toBeVisible();
  await traffic.button('Clear');
  await expect(traffic.page.getByRole('dialog')).toContainText('1 exchange with a pin');
  await traffic.button('Cancel');
  await traffic.shows('/b');
});

test('the port can be changed, and one in use is refused by name', async ({ inspector, traffic, tapline, origin }) => {
  const taken = await origin();
  const choose = async (port: number) => {
    await traffic.status.getByRole('button', { name: /Listening/ }).click();
    await traffic.pick('Change port…');
    await traffic.answer('Port', String(port));
  };
  await choose(70_000);
  await expect(inspector.getByRole('dialog')).toContainText('from 1 to 65535');
  await traffic.button('Cancel');

  await choose(taken.port);
  await expect(inspector.getByRole('listitem').filter({ hasText: `${taken.port}` })).toContainText('in use');
  await expect(traffic.status).toContainText(new URL(tapline.proxy ?? '').host);

  taken.close();
  await choose(taken.port);
  await expect(traffic.status).toContainText(`127.0.0.1:${taken.port}`);
});

test('a port in use at the start is explained, with a free one on offer', async ({ page, scratch, origin }) => {
  const taken = await origin();
  const args = [CLI, '--json', ...testFlags(scratch), `--port=${taken.port}`];
  const env = cleanEnv({ TAPLINE_ELECTRON: join(scratch, 'no-electron') });
  const tapline = await whenReady(spawn(process.execPath, args, { env }), scratch);
  try {
    await page.goto(tapline.inspector);
    await expect(page.getByRole('alert')).toContainText(new RegExp(`${taken.port}.* in use`));
    await expect(page.getByRole('contentinfo')).toContainText('Not listening');
    await page.getByRole('button', { name: /^Use port/ }).click();
    await expect(page.getByRole('contentinfo')).toContainText(/Listening 127\.0\.0\.1:\d+/);
    await expect(page.getByText('Waiting for traffic')).toBeVisible();
  } finally {
    await tapline.stop();
  }
});

test('a lost connection is announced, and the list catches up once it is back', async ({ page, tapline, send }) => {
  let cut = false;
  let drop = async () => {};
  await page.routeWebSocket(/socket/, (socket) => {
    drop = () => socket.close();
    if (cut) drop();
    else socket.connectToServer();
  });
  await page.goto(tapline.inspector);
  const traffic = new TrafficScreen(page);
  await send('/before');
  await traffic.shows('/before');

  cut = true;
  await drop();
  await expect(page.getByText('Disconnected from Tapline')).toBeVisible();
  await send('/during');
  await traffic.shows('/before');
  cut = false;
  await traffic.shows('/before', '/during');
  await expect(page.getByText('Disconnected')).toHaveCount(0);
});

test('a page without the token says what to open', async ({ page, tapline }) => {
  await page.goto(new URL(tapline.inspector).origin);
  await expect(page.getByText('This page needs Tapline’s token')).toBeVisible();
});

test('sizes and choices outlive a restart on another port', async ({ inspector, traffic, tapline }) => {
  const sidebar = inspector.getByRole('separator', { name: 'Resize sidebar' });
  await sidebar.press('ArrowRight');
  await traffic.button('Group by connection');
  await traffic.button('Settings');
  await inspector.getByRole('tab', { name: 'Appearance' }).click();
  await inspector.getByRole('radio', { name: 'Dark' }).click();
  await expect
    .poll(async () => (await tapline.engine.call('settings.get')).inspector)
    .toMatchObject({ theme: 'dark', remembered: { 'traffic.grouped': true } });
  await tapline.stop();

  const again = await serveTapline(tapline.dataDir);
  try {
    await inspector.goto(again.inspector);
    await expect(sidebar).toHaveAttribute('aria-valuenow', '232');
    await expect(traffic.column('Connection')).toBeVisible();
    await expect(inspector.locator('html')).toHaveAttribute('data-theme', 'dark');
  } finally {
    await again.stop();
  }
});

test('remembered values that make no sense are ignored', async ({ inspector, traffic, tapline, send }) => {
  const remembered = { 'traffic.sort': { key: 'gone' }, 'traffic.columns': 7, 'split.traffic.sources.row': 'wide' };
  await tapline.engine.call('settings.update', { inspector: { remembered } });
  await inspector.reload();
  await send('/a');
  await traffic.shows('/a');
  await expect(traffic.column('Duration')).toBeVisible();
});

test('the palette runs commands, and the shortcuts are listed', async ({ inspector, traffic, send }) => {
  await send('/a');
  await traffic.row('/a').click();
  await inspector.keyboard.press('ControlOrMeta+k');
  await inspector.getByRole('combobox', { name: 'Command' }).fill('colour green');
  await inspector.keyboard.press('Enter');
  await expect(traffic.row('/a')).toHaveAttribute('data-color', 'green');
  await expect(traffic.grid).toBeFocused();

  await inspector.keyboard.press('?');
  await expect(inspector.getByRole('dialog', { name: 'Keyboard shortcuts' })).toContainText('Pin or unpin');
});
