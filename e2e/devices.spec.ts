import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { AxeBuilder } from '@axe-core/playwright';
import type { Page } from '@playwright/test';
import { testCa } from '../certs/index.ts';
import { findBrowser } from '../scripts/find-browser.mjs';
import { fakeAdb } from '../src-main/features/devices/testing/fake-adb.ts';
import { runProgram } from './support/command.ts';
import { detailsOf } from './support/details.ts';
import { expect, rowFor, test } from './support/fixtures.ts';
import { DESKTOP, LOCAL, lacksNamespaces, PHONE, PROXY, startNetwork } from './support/network.ts';

const IPHONE = 'Mozilla/5.0 (iPhone; CPU iPhone OS 18_2 like Mac OS X) Version/18.2 Mobile/15E148 Safari/604.1';

const showScreen = (page: Page, name: string) =>
  page.getByRole('navigation').first().getByRole('button', { name }).click();

async function showPage(page: Page, name: string) {
  await showScreen(page, 'Devices');
  const pages = page.getByRole('navigation', { name: 'Ways to connect' });
  await pages.getByRole('button', { name: new RegExp(`^${name}( \\(working\\))?$`) }).click();
}

const doneSteps = (page: Page) => page.getByRole('heading', { name: '(done)' });

const violations = async (page: Page) =>
  (await new AxeBuilder({ page }).analyze()).violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`);

test('a phone is let in from the guide, whose steps tick themselves off, and is then named and revoked', async ({
  page,
  scratch,
}) => {
  test.skip(lacksNamespaces(), 'It needs network namespaces.');
  const network = await startNetwork(join(scratch, 'data'));
  const safari = (...args: string[]) => network.curl('-A', IPHONE, '-x', PROXY, ...args);
  try {
    await page.goto(network.tapline.inspector);
    await showPage(page, 'iOS');
    await page.getByRole('switch', { name: 'Open to the network' }).click();
    await expect(page.getByRole('img', { name: `QR code of ${PROXY}/` })).toBeVisible();
    await expect(page.getByText(`server ${DESKTOP.v4} and port 8888`)).toBeVisible();
    await expect(doneSteps(page)).toHaveCount(0);

    await safari(LOCAL.http);
    const asking = page.getByRole('status').filter({ hasText: `iOS device at ${PHONE.v4}` });
    await asking.getByRole('button', { name: 'Approve' }).click();
    await expect(doneSteps(page)).toHaveCount(2);
    await safari('-o', join(scratch, 'ca.pem'), 'http://tapline.test/ca.pem');
    await expect(doneSteps(page)).toHaveCount(3);
    await safari('--cacert', join(scratch, 'ca.pem'), LOCAL.https);
    await expect(doneSteps(page)).toHaveCount(4);
    expect(await violations(page)).toEqual([]);

    await showPage(page, 'Network');
    const row = page.getByRole('table', { name: 'Devices' }).getByRole('row').filter({ hasText: PHONE.v4 });
    await row.getByRole('button', { name: 'Rename…' }).click();
    await page.getByRole('textbox', { name: 'Name' }).fill('x'.repeat(300));
    await page.keyboard.press('Enter');
    await expect(page.getByRole('dialog')).toContainText('up to 60 characters');
    await page.getByRole('textbox', { name: 'Name' }).fill('<b>Test phone');
    await page.keyboard.press('Enter');
    await expect(row).toContainText('<b>Test phone');
    await row.getByRole('button', { name: 'Revoke' }).dblclick();
    await expect(row).toContainText('Refused');
    expect((await safari(LOCAL.http)).stdout).toContain('not approved');
  } finally {
    await network.close();
  }
});

test('a pinning app is one row that allows for pinning, and one click makes it work @desktop', async ({
  inspector,
  tapline,
  origin,
}) => {
  const { url, port } = await origin();
  const { certFile } = testCa();
  const pinned = () => tapline.curl('--cacert', certFile, url);
  await tapline.curl(`https://127.0.0.1:${port}`);
  for (let tries = 0; tries < 3; tries++) expect((await pinned()).code).toBe(60);

  await rowFor(inspector, '×3').click();
  await expect(detailsOf(inspector)).toContainText('If it has the CA already, it may pin certificates');
  await detailsOf(inspector).getByRole('button', { name: 'Stop decrypting this host' }).click();
  await expect(inspector.getByText('passed on unread').first()).toBeVisible();
  expect((await pinned()).code).toBe(0);

  await rowFor(inspector, '×3').click({ button: 'right' });
  await inspector.getByRole('menuitem', { name: 'Decrypt this host' }).click();
  await expect.poll(async () => (await pinned()).code).toBe(60);
});

test('a reverse listener in site mode is added, used and removed @desktop', async ({ inspector, origin }) => {
  const { url } = await origin();
  await showPage(inspector, 'Reverse listeners');
  const target = inspector.getByRole('textbox', { name: 'Goes to' });
  await target.fill('api.example.com');
  await target.press('Enter');
  await expect(inspector.getByRole('alert')).toContainText('must start with http');
  await target.fill(url);
  await inspector.getByRole('checkbox', { name: 'Site mode' }).check();
  await inspector.reload();
  await expect(target).toHaveValue(url);
  await inspector.getByRole('button', { name: 'Add the listener' }).dblclick();
  const base = await inspector.getByText(/^http:\/\/127.0.0.1:\d+$/).innerText();
  expect(await (await fetch(`${base}/me`)).json()).toMatchObject({ path: '/me' });
  await expect(fetch(base.replace('http:', 'https:'))).rejects.toThrow();
  await showScreen(inspector, 'Traffic');
  await rowFor(inspector, 'CONNECT').click();
  await expect(detailsOf(inspector).getByRole('button', { name: 'Open the guides' })).toBeVisible();
  await expect(detailsOf(inspector).getByRole('button', { name: 'Stop decrypting' })).toHaveCount(0);
  await showScreen(inspector, 'Devices');
  await inspector.getByRole('button', { name: 'Remove the listener' }).click();
  await expect(inspector.getByText('There are none yet.')).toBeVisible();
});

test("the guides hold this installation's CA and port, and the shell's lines work", async ({ inspector, tapline }) => {
  await showPage(inspector, 'Flutter');
  await inspector.getByRole('radio', { name: 'The Android emulator' }).click();
  await showPage(inspector, 'iOS');
  await showPage(inspector, 'Flutter');
  const dart = inspector.getByRole('region', { name: 'lib/tapline.dart' });
  await expect(dart).toContainText(`PROXY 10.0.2.2:${new URL(tapline.proxy).port}'`);
  await expect(dart).toContainText((await tapline.engine.call('ca.info')).pem.split('\n')[3]);
  expect(await violations(inspector)).toEqual([]);

  test.skip(process.platform === 'win32', 'It needs sh.');
  await showPage(inspector, 'Terminals');
  await tapline.curl('https://tapline.test/hello');
  await expect(doneSteps(inspector)).toHaveCount(0);
  const lines = await inspector.getByText('export http_proxy').innerText();
  const command = await inspector.getByText(/^curl "https/).innerText();
  const { stdout } = await runProgram('sh', ['-c', `${lines}\n${command}`], { env: { no_proxy: '*' } });
  expect(stdout).toContain('"decrypted":true');
  await expect(doneSteps(inspector)).toHaveCount(2);
});

test('a browser is launched already trusting the proxy, and adb sets and clears a proxy', async ({ page, scratch }) => {
  test.skip(lacksNamespaces(), 'It needs network namespaces.');
  const headless = `#!/bin/sh\nexec '${findBrowser()}' --headless --no-sandbox --dump-dom "$@"\n`;
  writeFileSync(join(scratch, 'vivaldi'), headless, { mode: 0o755 });
  const adb = fakeAdb(scratch);
  // In a namespace, the browser's own requests reach no network.
  const env = { HOME: scratch, PATH: `${scratch}:${process.env.PATH}`, GSETTINGS_BACKEND: 'memory' };
  const { tapline, close } = await startNetwork(join(scratch, 'data'), [], env);
  try {
    await page.goto(tapline.inspector);
    await showPage(page, 'Browsers');
    await page.getByRole('button', { name: 'Launch Vivaldi' }).click();
    await expect(doneSteps(page)).toHaveCount(2, { timeout: 40_000 });

    await showPage(page, 'Android emulator');
    await page.getByRole('button', { name: 'Set the proxy' }).click();
    await expect(page.getByRole('button', { name: 'Clear the proxy' })).toBeVisible();
    expect(adb.proxy()).toMatch(/^10.0.2.2:/);
    await page.getByRole('button', { name: 'Undo now' }).click();
    await expect.poll(adb.proxy).toBe(':0');
    await page.getByRole('button', { name: 'Add to the system store' }).click();
    await expect(page.getByRole('button', { name: 'Remove from the system store' })).toBeVisible();
    await expect.poll(adb.mounts).toContain('tapline-ca');
  } finally {
    await close();
  }
});

test("the set-up page's live test tells a trusted CA from one that is not", async ({ browser, tapline }) => {
  for (const [ignoreHTTPSErrors, verdict] of [
    [false, 'HTTPS is not trusted yet.'],
    [true, 'HTTPS is trusted.'],
  ]) {
    const proxy = { server: tapline.proxy };
    const viewport = { width: 375, height: 700 };
    const context = await browser.newContext({ proxy, ignoreHTTPSErrors, viewport, userAgent: IPHONE });
    const page = await context.newPage();
    await page.goto('http://tapline.test/');
    await expect(page.getByText('Traffic goes through Tapline.')).toBeVisible();
    await expect(page.getByText(verdict)).toBeVisible();
    await expect(page.getByRole('link', { name: 'Download the profile' })).toBeVisible();
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(viewport.width);
    expect(await violations(page)).toEqual([]);
    await context.close();
  }
});

test('a double click on Approve or Revoke decides one device', async ({ page, scratch }) => {
  test.skip(lacksNamespaces(), 'It needs network namespaces.');
  const network = await startNetwork(join(scratch, 'data'), ['--lan']);
  const statuses = async () =>
    (await network.tapline.engine.call('devices.state')).devices.map(({ status }) => status).sort();
  try {
    for (const proxy of [PROXY, `http://[${DESKTOP.v6}]:8888`]) await network.curl('-x', proxy, LOCAL.http);
    await page.goto(network.tapline.inspector);
    await page.getByRole('button', { name: 'Approve' }).dblclick({ delay: 100 });
    await showPage(page, 'Network');
    expect(await statuses()).toEqual(['approved', 'waiting']);
    await page.getByRole('button', { name: 'Revoke' }).dblclick({ delay: 100 });
    await expect(page.getByRole('table', { name: 'Devices' })).toContainText('Refused');
    expect(await statuses()).toEqual(['refused', 'waiting']);
  } finally {
    await network.close();
  }
});
