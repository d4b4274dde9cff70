import { createHash, createPublicKey } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { client, testCa } from '../certs/index.ts';
import { readCertificates } from '../src-main/net/ca/read.ts';
import { expect, openSettings, rowFor, test } from './support/fixtures.ts';
import { lacksHttp2Curl } from './support/programs.ts';
import { serveTapline } from './support/tapline.ts';

function leafKeyHash(dataDir) {
  const key = createPublicKey(readFileSync(join(dataDir, 'ca/leaf.key'))).export({ type: 'spki', format: 'der' });
  return createHash('sha256').update(key).digest('base64');
}

async function expectInInspector(inspector, path, { protocol, body }) {
  const row = rowFor(inspector, path);
  await expect(row).toContainText('200');
  await expect(row).toContainText(protocol);
  await row.click();
  await inspector.getByRole('tab', { name: 'Response' }).click();
  await expect(inspector.getByRole('tabpanel').first()).toContainText(body);
  await inspector.getByRole('tab', { name: 'Timing' }).click();
  for (const phase of ['Connect', 'TLS', 'Wait']) {
    await expect(inspector.getByRole('tabpanel').first()).toContainText(new RegExp(`${phase}\\D*[\\d.]+\\s*[µm]?s`));
  }
}

test.describe('in both hosts', { tag: '@desktop' }, () => {
  for (const [flag, protocol] of [
    ['--http1.1', /1\.1/],
    ['--http2', /h2|HTTP\/2/],
  ]) {
    test(`curl ${flag} shows up with its body and timings`, async ({ tapline, inspector, origin }) => {
      test.skip(flag === '--http2' && lacksHttp2Curl(), 'It needs a curl with HTTP/2.');
      const { url } = await origin();
      const { stdout } = await tapline.curl(flag, '-d', 'sent by curl', `${url}/from-curl?delay=50`);
      expect(JSON.parse(stdout).body).toBe('sent by curl');
      await expectInInspector(inspector, '/from-curl', { protocol, body: 'sent by curl' });
    });
  }

  test('Chromium’s traffic shows up with its body and timings', async ({
    tapline,
    inspector,
    origin,
    playwright,
    launchOptions,
  }) => {
    const { url } = await origin((_, response) => response.end('seen by Chromium'));
    const browser = await playwright.chromium.launch({
      ...launchOptions,
      args: [...launchOptions.args, `--ignore-certificate-errors-spki-list=${leafKeyHash(tapline.dataDir)}`],
    });
    try {
      // Only this context is proxied, so that none of the browser's own requests are.
      const page = await browser.newPage({ proxy: { server: tapline.proxy, bypass: '<-loopback>' } });
      const response = await page.goto(`${url}/from-chromium`);
      expect((await response.securityDetails()).issuer).toMatch(/^Tapline CA/);
    } finally {
      await browser.close();
    }
    await expectInInspector(inspector, '/from-chromium', { protocol: /h2|HTTP\/2/, body: 'seen by Chromium' });
  });

  test('a reload loses nothing, and new traffic still arrives', async ({ tapline, inspector, origin }) => {
    const { url } = await origin();
    await tapline.curl(`${url}/before`);
    await expect(rowFor(inspector, '/before')).toBeVisible();
    await inspector.reload();
    await expect(rowFor(inspector, '/before')).toBeVisible();
    await tapline.curl(`${url}/after`);
    await expect(rowFor(inspector, '/after')).toBeVisible();
  });

  test('the page has no way to Node, and runs no inline script', async ({ inspector }) => {
    const found = await inspector.evaluate(() => {
      document.head.append(Object.assign(document.createElement('script'), { textContent: 'window.ran = true' }));
      return ['require', 'process', 'ran'].filter((name) => name in window);
    });
    expect(found).toEqual([]);
  });

  test('a CA is imported from files, signs traffic, and is exported again', async ({
    tapline,
    inspector,
    desktop,
    origin,
    scratch,
  }) => {
    const { certFile, keyFile, cert } = testCa();
    await openSettings(inspector, 'Certificate authority');
    await inspector.getByRole('button', { name: 'Import a CA…' }).click();
    for (const [name, path, said] of [
      ['certificate file', certFile, /holds no private key/],
      ['key file', keyFile, /now signed by Tapline test CA/],
    ]) {
      await desktop?.answerDialogs(path);
      if (!desktop) inspector.once('filechooser', (chooser) => chooser.setFiles(path));
      await inspector.getByRole('button', { name: `Choose the ${name}` }).click();
      await expect(inspector.getByRole('textbox', { name })).toHaveValue(new RegExp(basename(path)));
      await inspector.getByRole('button', { name: 'Import', exact: true }).click();
      await expect(inspector.getByText(said).first()).toBeVisible();
    }
    expect(readFileSync(tapline.ca, 'utf8')).toBe(cert);
    expect((await tapline.curl('--fail', (await origin()).url)).code).toBe(0);

    const saved = join(scratch, 'saved.der');
    await desktop?.answerDialogs(saved);
    if (!desktop) inspector.once('download', (download) => download.saveAs(saved));
    await inspector.getByRole('button', { name: 'DER' }).click();
    await expect(() => expect(readCertificates(saved).map(String)).toEqual([cert])).toPass();
  });
});

test('the proxy’s settings are checked and saved', async ({ tapline, inspector }) => {
  await openSettings(inspector, 'Proxy');
  await inspector.getByLabel('Hosts to leave encrypted').fill('https://Pinned.test/path, *.bank.test');
  await inspector.keyboard.press('Enter');
  await inspector.getByRole('button', { name: 'Remove *.bank.test' }).click();
  await inspector.getByRole('button', { name: 'Add a certificate…' }).click();
  const dialog = inspector.getByRole('dialog');
  await dialog.getByLabel('Host').fill('mutual.test');
  await dialog.getByRole('textbox', { name: 'Certificate file' }).fill(client().certFile);
  await dialog.getByRole('button', { name: 'Add' }).click();
  await expect(dialog).toContainText('holds no private key');
  await dialog.getByRole('textbox', { name: 'Key file' }).fill(client().keyFile);
  await dialog.getByRole('button', { name: 'Add' }).click();
  await expect(dialog).toBeHidden();
  expect((await tapline.engine.call('settings.get')).proxy).toMatchObject({
    decryptHosts: ['pinned.test'],
    clientCertificates: [{ host: 'mutual.test', cert: client().certFile, key: client().keyFile }],
  });
});

test('a browser takes the token out of its address, and says so when it has none', async ({
  tapline,
  inspector,
  browser,
}) => {
  expect(inspector.url()).not.toContain(tapline.token);
  const stranger = await browser.newPage();
  await stranger.goto(inspector.url());
  await expect(stranger.getByText(/needs Tapline’s token/)).toBeVisible();
  await stranger.goto(tapline.inspector);
  await expect(stranger.getByRole('navigation')).toBeVisible();
  await stranger.close();
});

test('a browser says that Tapline is gone, and follows it through a restart', async ({
  tapline,
  inspector,
  origin,
}) => {
  const keyFetched = inspector.waitForResponse('**/resumption-key');
  await inspector.reload();
  await (await keyFetched).finished();
  await tapline.stop();
  await expect(inspector.getByText('Reconnecting…')).toBeVisible();
  const restarted = await serveTapline(tapline.dataDir, [`--ui-port=${new URL(tapline.api).port}`]);
  try {
    expect(restarted.token).not.toBe(tapline.token);
    await restarted.curl(`${(await origin()).url}/restarted`);
    await expect(rowFor(inspector, '/restarted')).toBeVisible();
  } finally {
    await restarted.stop();
  }
});
