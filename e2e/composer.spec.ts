import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import type { Page } from '@playwright/test';
import { selfSigned } from '../certs/index.ts';
import { detailsOf, openRow } from './support/details.ts';
import { expect, rowFor, test } from './support/fixtures.ts';

const button = (page: Page, name: string) => page.getByRole('button', { name, exact: true });
const box = (page: Page, name: string) => page.getByRole('textbox', { name, exact: true });
const section = (page: Page, name: string) =>
  page.getByRole('region', { name: 'Request editor' }).getByRole('tab', { name }).click();
const compose = (page: Page) => page.getByRole('navigation').getByRole('button', { name: 'Compose' }).click();

async function paste(page: Page, text: string): Promise<void> {
  await box(page, 'URL').evaluate((input, pasted) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData('text', pasted);
    input.dispatchEvent(new ClipboardEvent('paste', { clipboardData, bubbles: true, cancelable: true }));
  }, text);
}

test('a captured request is edited and resent through a certificate prompt and a Digest prompt', {
  tag: '@desktop',
}, async ({ inspector, tapline, origin }) => {
  const md5 = (...parts) => createHash('md5').update(parts.join(':')).digest('hex');
  const camera = await origin(
    async (request, response) => {
      const body = await buffer(request);
      const field = (name) => new RegExp(`\\b${name}="?([^",]+)`).exec(request.headers.authorization ?? '')?.[1];
      const proof = md5(
        md5('admin', 'camera', 'espresso'),
        'n1',
        field('nc'),
        field('cnonce'),
        'auth',
        md5('POST', request.url),
      );
      if (field('response') === proof) response.end(`stored ${body}`);
      else response.writeHead(401, { 'WWW-Authenticate': 'Digest realm="camera", nonce="n1", qop="auth"' }).end();
    },
    { protocol: 'https', certificate: selfSigned() },
  );
  const { url } = await origin();
  await tapline.curl(`${url}/first?keep=%7e+a`, '-H', 'Content-Type: application/json', '-d', '{"zoom":1}');
  await (await openRow(inspector, '/first')).getByRole('button', { name: 'Edit and resend' }).click();

  await box(inspector, 'URL').fill(`${camera.url}/second?keep=%7e+a`);
  await box(inspector, 'Parameter 2 name').fill('b c');
  await expect(box(inspector, 'URL')).toHaveValue(`${camera.url}/second?keep=%7e+a&b%20c=`);
  await section(inspector, 'Body');
  await box(inspector, 'Request body').fill('{"zoom":2}');
  await inspector.keyboard.press('ControlOrMeta+Enter');
  await button(inspector, 'Trust once').click();
  await inspector.getByLabel('User name').fill('admin');
  await inspector.getByLabel('Password').fill('espresso');
  await button(inspector, 'Sign in').click();

  await expect(detailsOf(inspector)).toContainText('stored {"zoom":2}');
  await expect(button(inspector, '401')).toBeVisible();
  await expect(button(inspector, 'Compare with #1')).toBeVisible();
  await button(inspector, 'Show in Traffic').click();
  await expect(rowFor(inspector, '/second')).toHaveText([/401/, /200/]);
});

test('an edit opens on its body, and a send shows its response whatever tab Traffic has open', async ({
  inspector,
  tapline,
  origin,
}) => {
  const { url } = await origin((_, response) => response.end('the answer'));
  await tapline.curl(`${url}/posted`, '-H', 'Content-Type: application/json', '-d', '{"a":1}');
  const details = await openRow(inspector, '/posted');
  await details.getByRole('tab', { name: 'Timing' }).click();
  await details.getByRole('button', { name: 'More actions' }).click();
  await inspector.getByRole('menuitem', { name: 'Edit and resend' }).click();
  await expect(box(inspector, 'Request body')).toHaveText('{"a":1}');
  await button(inspector, 'Send').click();
  await expect(detailsOf(inspector)).toContainText(/#2 .*the answer/s);
  await button(inspector, 'Show in Traffic').click();
  await expect(details.getByRole('tab', { name: 'Timing' })).toHaveAttribute('aria-selected', 'true');
});

test('a pasted command asks before it reads a file, and lists what it leaves out', async ({
  inspector,
  origin,
  scratch,
}) => {
  const { url } = await origin();
  const file = join(scratch, 'note.txt');
  writeFileSync(file, 'from a file');
  await compose(inspector);
  await paste(inspector, `curl '${url}/pasted' -X COPY --data-binary '@${file}' --limit-rate 1k`);
  await button(inspector, 'Allow').click();
  await expect(inspector.getByText('--limit-rate 1k is not applied.')).toBeVisible();
  await expect(box(inspector, 'Method')).toHaveValue('COPY');
  await button(inspector, 'Send').click();
  await expect(detailsOf(inspector)).toContainText('from a file');

  await paste(inspector, `curl '${url}' -H $'X-Id: a\\r\\nB: c'`);
  await expect(box(inspector, 'Method')).toHaveValue('GET');
  await button(inspector, 'Send').click();
  await expect(inspector.getByRole('alert')).toHaveText('The header "X-Id" holds a line break.');
});

test('a request can be cancelled and saved, and its tab outlives a reload', async ({ inspector, tapline, origin }) => {
  const { url } = await origin((_, response) => response.writeHead(200, { 'content-length': 10 }).write('half.'));
  await compose(inspector);
  await box(inspector, 'URL').fill(`${url}/slow`);
  await inspector.keyboard.press('Enter');
  await expect(inspector.getByText('Downloading 5 B of 10 B')).toBeVisible();
  await button(inspector, 'Cancel').click();
  const lists = inspector.getByRole('complementary');
  await expect(lists.getByRole('listitem')).toHaveText([/\/slow.*Stopped/]);

  await inspector.keyboard.press('ControlOrMeta+s');
  await box(inspector, 'Name').fill('Slow one');
  await inspector.keyboard.press('Enter');
  await expect(button(inspector, 'Close Slow one')).toBeVisible();
  await expect(inspector.getByRole('img', { name: 'Not saved' })).toBeHidden();
  await box(inspector, 'URL').fill(`${url}/changed`);
  await expect.poll(async () => (await tapline.engine.call('composer.tabs'))[0].draft.url).toBe(`${url}/changed`);
  await inspector.reload();
  await expect(box(inspector, 'URL')).toHaveValue(`${url}/changed`);
  await expect(inspector.getByRole('img', { name: 'Not saved' })).toBeVisible();

  await button(inspector, 'Close Slow one').click();
  await lists.getByRole('tab', { name: 'Saved' }).click();
  await lists.getByText('Slow one').click();
  await expect(box(inspector, 'URL')).toHaveValue(`${url}/slow`);
});

test('a row is replayed, copied as curl and repeated', async ({ inspector, tapline, origin, context }) => {
  await context.grantPermissions(['clipboard-read', 'clipboard-write']);
  const { url } = await origin();
  await tapline.curl(`${url}/again`);
  await openRow(inspector, '/again');
  await inspector.keyboard.press('r');
  await expect(rowFor(inspector, '/again')).toHaveCount(2);
  await inspector.keyboard.press('c');
  await expect.poll(() => inspector.evaluate(() => navigator.clipboard.readText())).toContain(`curl '${url}/again'`);

  await rowFor(inspector, '/again').first().click({ button: 'right' });
  await inspector.getByRole('menuitem', { name: 'Repeat' }).click();
  await inspector.getByLabel('Times').fill('6');
  await inspector.getByLabel('At once').fill('3');
  await button(inspector, 'Start').click();
  await expect(inspector.getByRole('region', { name: 'Results' })).toContainText(/6 of 6.*Median\d.*200× 6/);
  await button(inspector, 'Show in Traffic').click();
  await expect(rowFor(inspector, '/again')).toHaveCount(6);
});

test('a double click sends once, and a send and an edit show in a second window and after a reload', async ({
  inspector,
  tapline,
  origin,
  context,
}) => {
  let posts = 0;
  const { url } = await origin((request, response) => {
    posts++;
    if (request.url === '/quick') response.end('done');
  });
  await compose(inspector);
  await box(inspector, 'Method').fill('POST');
  await box(inspector, 'URL').fill(`${url}/quick`);
  await button(inspector, 'Send').dblclick({ delay: 40 });
  await expect(detailsOf(inspector)).toContainText('done');
  await box(inspector, 'URL').fill(`${url}/slow`);
  await button(inspector, 'Send').dblclick({ delay: 40 });
  await expect.poll(() => posts).toBe(2);
  await inspector.reload();
  await expect(button(inspector, 'Cancel')).toBeVisible();

  const other = await context.newPage();
  await other.goto(tapline.inspector);
  await compose(other);
  await box(other, 'URL').fill(`${url}/other`);
  await expect(box(inspector, 'URL')).toHaveValue(`${url}/other`);
  await button(other, 'Cancel').click();
  await expect(button(inspector, 'Send')).toBeVisible();
  expect(posts).toBe(2);
});

test('editing a captured form changes only what was typed, and Repeat takes its numbers as typed', async ({
  inspector,
  tapline,
  origin,
}) => {
  const bodies: string[] = [];
  const { url } = await origin(async (request, response) => {
    bodies.push(String(await buffer(request)));
    if (bodies.length < 3) response.end();
  });
  await tapline.curl(`${url}/form`, '-d', 'a=1&z=x+y%0d%0a9');
  await (await openRow(inspector, '/form')).getByRole('button', { name: 'Edit and resend' }).click();
  await section(inspector, 'Body');
  await box(inspector, 'Field 2 value').press('End');
  await inspector.keyboard.type('0');
  await button(inspector, 'Raw').click();
  await box(inspector, 'Raw form').press('ControlOrMeta+Home');
  await inspector.keyboard.press('End');
  await inspector.keyboard.type('&b=2');
  await button(inspector, 'Send').click();
  await expect.poll(() => bodies[1]).toBe('a=1&b=2&z=x+y%0d%0a90');

  await button(inspector, 'More for this request').click();
  await inspector.getByRole('menuitem', { name: 'Repeat' }).click();
  await inspector.getByLabel('Times').clear();
  await inspector.keyboard.type('200000');
  await inspector.keyboard.press('Enter');
  await expect(inspector.getByLabel('Times')).toHaveValue('200000');
  await expect(inspector.getByRole('dialog')).toContainText(/100,?000 or less/);
  await inspector.getByLabel('Times').fill('5');
  await button(inspector, 'Start').click();
  await expect.poll(() => bodies.length).toBe(3);
  await button(inspector, 'Stop').press('Enter');
  await expect(inspector.getByText('Stopped after 0 of 5')).toBeVisible();
});

test('a collection is followed on disk, and its variables come from an environment', async ({
  inspector,
  tapline,
  origin,
  scratch,
}) => {
  const { url } = await origin((request, response) => response.end(`got ${request.url} ${request.headers['x-key']}`));
  const path = join(scratch, 'api.http');
  const file = `@host = ${url}\n\n### Orders\n# A remark\nGET {{host}}/orders\nX-Key: {{key}}\n`;
  writeFileSync(path, file);
  await tapline.engine.call('collections.import', { path });
  await compose(inspector);
  await inspector.getByRole('tab', { name: 'Saved' }).click();
  await inspector.getByRole('complementary').getByText('Orders', { exact: true }).click();
  await button(inspector, 'Send').click();
  await expect(inspector.getByRole('alert')).toContainText('{{key}} has no value');

  await inspector.getByRole('region', { name: 'Variables' }).getByRole('button', { name: 'key' }).click();
  await inspector.getByRole('menuitem', { name: 'Set in the environment' }).click();
  await box(inspector, 'Environment name').fill('Staging');
  await box(inspector, 'Variable 1 value').fill('k3y');
  await inspector.getByLabel('Secret').first().check();
  await inspector.getByRole('dialog').getByRole('button', { name: 'Save' }).dblclick();
  await expect(button(inspector, 'Staging')).toBeVisible();

  writeFileSync(path, file.replace('/orders', '/v2/orders'));
  await expect(box(inspector, 'URL')).toHaveValue('{{host}}/v2/orders');
  await button(inspector, 'Send').click();
  await expect(detailsOf(inspector)).toContainText('got /v2/orders k3y');
  await box(inspector, 'URL').fill('{{host}}/v3');
  await inspector.keyboard.press('ControlOrMeta+s');
  await expect.poll(() => readFileSync(path, 'utf8')).toBe(file.replace('/orders', '/v3'));
});

test('a prompt that covers a repeat has its own Stop', async ({ inspector, origin }) => {
  const { url } = await origin((_, response) =>
    response.writeHead(401, { 'WWW-Authenticate': 'Basic realm="r"' }).end(),
  );
  await compose(inspector);
  await box(inspector, 'URL').fill(url);
  await button(inspector, 'More for this request').click();
  await inspector.getByRole('menuitem', { name: 'Repeat' }).click();
  await button(inspector, 'Start').click();
  await button(inspector, 'Stop repeating').click();
  await expect(button(inspector, 'Start again')).toBeVisible();
});
