import { readFileSync } from 'node:fs';
import type { ServerResponse } from 'node:http';
import { gzipSync } from 'node:zlib';
import type { Page } from '@playwright/test';
import { detailsOf, openRow, showTab } from './support/details.ts';
import { expect, test } from './support/fixtures.ts';

const view = (page: Page, name: string) => detailsOf(page).getByRole('radio', { name, exact: true }).click();
const bodyOf = (page: Page) => detailsOf(page).getByRole('textbox', { name: 'Response body' });

test('shows headers as sent, the decoded body and the phases', { tag: '@desktop' }, async ({
  inspector,
  tapline,
  origin,
}) => {
  const { url } = await origin((_request, response) => {
    response.writeHead(200, {
      'content-type': 'application/json',
      'content-encoding': 'gzip',
      'set-cookie': 'id=7; Secure',
    });
    response.end(gzipSync('{"id":9007199254740993,"id":"<b>twice</b>"}'));
  });
  const headers = ['zEbra: 1', 'Apple: <img src=x>', 'zEbra: 2', 'Cookie: a=1; b=2'].flatMap((header) => [
    '-H',
    header,
  ]);
  await tapline.curl('--http1.1', ...headers, `${url}/first?q=caf%C3%A9`, `${url}/second`);

  const details = await openRow(inspector, '/first');
  await expect(bodyOf(inspector)).toContainText('"id": 9007199254740993,  "id": "<b>twice</b>"');
  await expect(details.getByRole('table', { name: 'Cookies' })).toHaveText('id7Secure');

  await showTab(inspector, 'Request');
  await expect(details.getByRole('table', { name: 'Headers' })).toContainText('zEbra1Apple<img src=x>zEbra2');
  await expect(details.getByRole('table', { name: 'Query' })).toHaveText('qcafé');
  await details.getByRole('button', { name: 'Raw' }).click();
  await expect(details.getByRole('textbox', { name: 'Raw request' })).toContainText('GET /first?q=caf%C3%A9 HTTP/1.1');

  await showTab(inspector, 'Timing');
  const phases = details.getByRole('table', { name: 'Phases' }).getByRole('rowheader');
  await expect(phases).toContainText(['DNS', 'Connect', 'TLS', 'Send', 'Wait', 'Receive', 'Total']);
  await expect(details).toContainText('New connection');
  await openRow(inspector, '/second');
  await expect(details).toContainText('Reused connection');
  await expect(phases.filter({ hasText: 'TLS' })).toHaveCount(0);

  await showTab(inspector, 'Connection');
  await expect(details).toContainText('Verified against the trusted roots');
  await expect(details).toContainText('CN=Tapline test CA');
  await details.getByRole('button', { name: '/first' }).click();
  await expect(details.getByRole('heading').first()).toContainText('/first');
});

test('names the time that is in no phase', async ({ inspector, tapline, origin }) => {
  const { url } = await origin((_request, response) => response.end('ok'), { protocol: 'http' });
  await tapline.engine.call('rules.add', { rules: [{ match: '', actions: [{ type: 'delay', ms: 1000 }] }] });
  await tapline.curl(`${url}/held`);
  const details = await openRow(inspector, '/held');
  await showTab(inspector, 'Timing');
  await expect(details).toContainText(/In no phase\d[\d.]*\ss, in Tapline, its rules/);
});

test('follows an exchange from pending, through a growing body, to its failure', async ({
  inspector,
  tapline,
  origin,
}) => {
  const { url, server } = await origin(() => {}, { protocol: 'http' });
  const arrived = new Promise<ServerResponse>((resolve) =>
    server.on('request', (_request, response) => resolve(response)),
  );
  const done = tapline.curl(`${url}/slow`);
  const response = await arrived;
  const details = await openRow(inspector, '/slow');
  await expect(details).toContainText('Waiting for the response');
  response.write('one ');
  await expect(bodyOf(inspector)).toHaveText('one');
  response.write('two');
  await expect(bodyOf(inspector)).toHaveText('one two');
  response.destroy();
  await expect(details.getByRole('alert')).toContainText('Origin side');
  await expect(bodyOf(inspector)).toHaveText('one two');
  await done;
});

test('previews HTML and SVG without running or loading anything', { tag: '@desktop' }, async ({
  inspector,
  tapline,
  origin,
}) => {
  const trap = await origin(undefined, { protocol: 'http' });
  let connections = 0;
  trap.server.on('connection', () => connections++);
  const script = `<script>document.querySelector('h1').textContent = 'Ran'; fetch('${trap.url}')</script>`;
  const html = `<meta http-equiv="refresh" content="0;${trap.url}"><link rel="preconnect" href="${trap.url}"><link rel="stylesheet" href="${trap.url}">
    <style>@import "${trap.url}"; h1 { color: rgb(1, 2, 3); background: url(${trap.url}) }</style><h1>Inert</h1>${script}
    <img src="${trap.url}" onerror="alert(1)"><iframe src="${trap.url}"></iframe><video src="${trap.url}"></video><a href="${trap.url}">Link</a>
    <form action="${trap.url}"><button>Submit</button></form>`;
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="30" height="20"><image href="${trap.url}"/>${script}</svg>`;
  const { url } = await origin((request, response) => {
    const isPage = request.url === '/page';
    response.writeHead(200, { 'content-type': isPage ? 'text/html' : 'image/svg+xml' }).end(isPage ? html : svg);
  });
  await tapline.curl(`${url}/page`, `${url}/drawing`);

  const details = await openRow(inspector, '/page');
  await view(inspector, 'Preview');
  const frame = details.frameLocator('iframe');
  await frame.getByText('Link').click();
  await frame.getByText('Submit').click();
  await expect(frame.getByRole('heading', { name: 'Inert' })).toHaveCSS('color', 'rgb(1, 2, 3)');
  await openRow(inspector, '/drawing');
  await expect(details).toContainText('30 × 20 px');
  expect(connections).toBe(0);
});

test('walks a JSON tree from the keyboard and copies a path', async ({ inspector, tapline, origin, context }) => {
  await context.grantPermissions(['clipboard-read', 'clipboard-write']);
  const { url } = await origin((_request, response) => response.end('{"items":[{"unit price":18446744073709551615}]}'));
  await tapline.curl(`${url}/tree`);
  const details = await openRow(inspector, '/tree');
  await view(inspector, 'Tree');
  await details.getByRole('tree').press('End');
  await inspector.keyboard.press('ArrowRight');
  await expect(details.getByRole('treeitem')).toHaveCount(4);
  await inspector.keyboard.press('ArrowRight');
  await expect(details.getByRole('treeitem', { selected: true })).toHaveText('unit price:18446744073709551615');
  await details.getByRole('button', { name: 'Copy path' }).click();
  await expect.poll(() => inspector.evaluate(() => navigator.clipboard.readText())).toBe('$.items[0]["unit price"]');
});

test('holds only a window of a large body, as text, tree and hex', async ({ inspector, tapline, origin, scratch }) => {
  const body = JSON.stringify(Array.from({ length: 400_000 }, (_, index) => ({ index, name: `item ${index}` })));
  const { url } = await origin((_request, response) => response.end(body));
  await tapline.curl('-o', `${scratch}/large`, `${url}/large`);
  const details = await openRow(inspector, '/large');
  const rows = details.getByRole('region', { name: 'Response body' });
  await rows.press('ControlOrMeta+f');
  await inspector.keyboard.insertText('ITEM 333333');
  await expect(rows.locator('mark')).toBeInViewport();
  expect(await details.locator('*').count()).toBeLessThan(1500);

  await view(inspector, 'Tree');
  await details.getByRole('tree').press('End');
  await expect(details.getByRole('treeitem', { selected: true })).toHaveText('name:"item 399999"');
  await expect(details.getByRole('treeitem', { selected: true })).toBeInViewport();

  await view(inspector, 'Hex');
  await rows.press('End');
  await expect(rows.getByText(((body.length - 1) & ~15).toString(16))).toBeInViewport();
});

test('reads a body in another charset, saves it, and says when it was cut', async ({ inspector, tapline, origin }) => {
  const bytes = Buffer.from('cff0e8e2e5f2', 'hex');
  const { url } = await origin((request, response) =>
    response.end(request.url === '/text' ? bytes : 'x'.repeat(3 << 20)),
  );
  await tapline.engine.call('settings.update', { captures: { maxBodyBytes: 1 << 20 } });
  await tapline.curl(`${url}/text`, `${url}/long`);
  const details = await openRow(inspector, '/text');
  await expect(bodyOf(inspector)).toHaveText('Ïðèâåò');
  await details.getByRole('button', { name: 'Body options' }).click();
  await inspector.getByRole('menuitem', { name: 'Charset' }).click();
  await inspector.getByRole('menuitemcheckbox', { name: 'windows-1251' }).click();
  await expect(bodyOf(inspector)).toHaveText('Привет');

  const download = inspector.waitForEvent('download');
  await details.getByRole('button', { name: 'Save body' }).click();
  expect(readFileSync(await (await download).path())).toEqual(bytes);

  await openRow(inspector, '/long');
  await expect(details).toContainText('Only the first 1.00 MB of 3.00 MB was kept');
});
