import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import AxeBuilder from '@axe-core/playwright';
import { certificate, selfSigned, trusted, unknownIssuer } from '../certs/index.ts';
import { checkDigest, LOGIN } from '../src-main/traffic/client/testing/digest-check.ts';
import { expect, openSettings, rowFor, test } from './support/fixtures.ts';

async function camera(request, response) {
  const body = await text(request);
  if (checkDigest(request.headers.authorization, request.method)) response.end(`stored ${body}`);
  else response.writeHead(401, { 'WWW-Authenticate': 'Digest realm="Camera", nonce="n", qop="auth"' }).end();
}

test('a captured request is edited and resent, past a certificate prompt and a Digest prompt', {
  tag: '@desktop',
}, async ({ tapline, inspector, origin }) => {
  const [first, device] = [await origin(), await origin(camera, { protocol: 'https', certificate: selfSigned() })];
  await tapline.curl('-d', 'zoom=2', `${first.url}/original`);
  await rowFor(inspector, '/original').click({ button: 'right' });
  await inspector.getByRole('menuitem', { name: 'Edit and resend' }).click();
  await inspector.getByLabel('URL', { exact: true }).fill(`${device.url}/edited`);
  await inspector.getByRole('button', { name: 'Send', exact: true }).click();

  const trust = inspector.getByRole('dialog', { name: `Trust this certificate for localhost:${device.port}?` });
  await expect(trust).toContainText('is self-signed');
  await trust.getByRole('button', { name: 'Trust always' }).click();
  const login = inspector.getByRole('dialog', { name: 'Sign in' });
  await login.getByLabel('User name').fill(LOGIN.username);
  await login.getByLabel('Password').fill('wrong');
  await login.getByLabel('Password').press('Enter');
  await expect(login.getByRole('alert')).toContainText('refused');
  await login.getByLabel('Password').fill(LOGIN.password);
  await login.getByLabel('Save these credentials').check();
  await login.getByRole('button', { name: 'Sign in' }).click();
  await expect(inspector.getByText('stored zoom=2')).toBeVisible();
  await inspector.getByRole('navigation').getByText('Traffic').click();
  await expect(rowFor(inspector, '/edited')).toHaveText([/401/, /401/, /200/]);

  for (const [section, table, shown, remove] of [
    ['Trusted certificates', 'Pins', `localhost:${device.port}`, /^Remove the pin/],
    ['Credentials', 'Saved credentials', 'Camera', /^Remove the credentials/],
  ] as const) {
    await openSettings(inspector, section);
    await expect(inspector.getByRole('table', { name: table })).toContainText(shown);
    await inspector.getByRole('button', { name: remove }).click();
    await expect(inspector.getByRole('table', { name: table })).toBeHidden();
  }
});

test('a rejected certificate fails proxied traffic, and an added one lets it through', async ({
  tapline,
  inspector,
  origin,
  scratch,
}) => {
  const { url } = await origin(undefined, { certificate: unknownIssuer() });
  const refused = tapline.curl(`${url}/first`);
  await expect(inspector.getByRole('dialog')).toContainText('an issuer that is not trusted');
  await expect(inspector.getByRole('dialog')).toHaveCSS('opacity', '1');
  expect((await new AxeBuilder({ page: inspector }).include('[role=dialog]').analyze()).violations).toEqual([]);
  await inspector.keyboard.press('Escape');
  expect((await refused).stdout).toContain('cert-unknown-issuer');

  await openSettings(inspector, 'Trusted certificates');
  const chooser = inspector.waitForEvent('filechooser');
  await inspector.getByRole('button', { name: 'Add from a file…' }).click();
  await (await chooser).setFiles(certificate({ role: 'authority', commonName: 'Unknown CA' }).certFile);
  await expect(inspector.getByRole('table', { name: 'Added certificates' })).toContainText('Unknown CA');
  expect((await tapline.curl(`${url}/second`)).stdout).toContain('/second');

  const locked = join(scratch, 'ca.p12');
  await tapline.engine.call('ca.export', { path: locked, format: 'p12', password: 'open' });
  const again = inspector.waitForEvent('filechooser');
  await inspector.getByRole('button', { name: 'Add from a file…' }).click();
  await (await again).setFiles(locked);
  await inspector.getByLabel('Password').fill('open');
  await inspector.keyboard.press('Enter');
  await expect(inspector.getByRole('table', { name: 'Added certificates' }).getByRole('row')).toHaveCount(3);
});

test('the route is checked, applied and explained', { tag: '@desktop' }, async ({
  tapline,
  inspector,
  origin,
  scratch,
}) => {
  const proxy = await origin((request, response) => response.end(`proxy got ${request.url}`), { protocol: 'http' });
  const pac = join(scratch, 'proxy.pac');
  writeFileSync(pac, `function FindProxyForURL() { return "PROXY 127.0.0.1:${proxy.port}" }`);
  await openSettings(inspector, 'Upstream proxy');
  await inspector.getByRole('radio', { name: 'A proxy' }).click();
  await inspector.getByRole('textbox', { name: 'Proxy', exact: true }).fill('PROXI nowhere');
  await inspector.getByRole('button', { name: 'Apply' }).click();
  await expect(inspector.getByRole('alert')).toContainText('is not a proxy');
  await inspector.getByRole('radio', { name: 'PAC file' }).click();
  await inspector.getByLabel('File or URL').fill(pac);
  await inspector.getByRole('button', { name: 'Apply' }).click();
  await expect(inspector.getByText('Not applied yet.')).toBeHidden();
  await inspector.getByLabel('URL', { exact: true }).fill('https://inner.test');
  await inspector.getByRole('button', { name: 'Check' }).click();
  await expect(inspector.getByText(`PROXY 127.0.0.1:${proxy.port}`)).toBeVisible();
  expect((await tapline.curl('http://inner.test/a')).stdout).toBe('proxy got http://inner.test/a');
});

test('defaults, credentials and cookies are edited in Settings', async ({ tapline, inspector }) => {
  await openSettings(inspector, 'Sending');
  await inspector.getByLabel('Connect', { exact: true }).fill('2.5');
  await inspector.getByRole('switch', { name: 'Follow redirects' }).click();
  await expect
    .poll(async () => (await tapline.engine.call('settings.get')).client.defaults)
    .toEqual({ connectTimeout: 2500, followRedirects: false });

  await openSettings(inspector, 'Credentials');
  await inspector.getByRole('button', { name: 'Add credentials…' }).click();
  await inspector.getByLabel('Origin').fill('https://API.test:443');
  await inspector.getByLabel('User name').fill('ada');
  await inspector.keyboard.press('Enter');
  await expect(inspector.getByRole('row', { name: 'https://api.test Any ada' })).toBeVisible();

  await openSettings(inspector, 'Cookies');
  await inspector.getByRole('button', { name: 'Add a cookie…' }).click();
  for (const [label, value] of Object.entries({ Name: 'theme', Value: 'a;b', Domain: 'api.test' }))
    await inspector.getByLabel(label, { exact: true }).fill(value);
  await expect(inspector.getByRole('alert')).toContainText('must not hold ";"');
  await inspector.getByLabel('Value').fill('dark');
  await inspector.keyboard.press('Enter');
  await expect
    .poll(() => tapline.engine.call('cookies.list'))
    .toMatchObject([{ name: 'theme', value: 'dark', domain: 'api.test' }]);
  await inspector.getByRole('button', { name: 'Remove the cookie theme' }).click();
  await expect(inspector.getByRole('table', { name: 'Cookies' })).toBeHidden();
});

test('a DNS override marks its row, which shows both TLS offers', { tag: '@desktop' }, async ({
  tapline,
  inspector,
  origin,
}) => {
  const { port } = await origin(undefined, { protocol: 'https', certificate: trusted('staging.test') });
  await openSettings(inspector, 'Proxy');
  await inspector.getByRole('button', { name: 'Add an override…' }).click();
  await inspector.getByLabel('Host', { exact: true }).fill('https://Staging.test/path');
  await inspector.getByLabel('Address', { exact: true }).fill('127.0.0.1:8443');
  await inspector.keyboard.press('Enter');
  await expect(inspector.getByRole('alert')).toContainText('is not an IP address');
  await inspector.getByLabel('Address', { exact: true }).fill('127.0.0.1');
  await inspector.getByRole('button', { name: 'Add', exact: true }).dblclick();
  await expect(inspector.getByRole('table', { name: 'DNS overrides' }).getByRole('row')).toHaveCount(2);

  expect((await tapline.curl('--fail', '--tls-max', '1.2', `https://staging.test:${port}/there`)).code).toBe(0);
  await inspector.getByRole('navigation').getByText('Traffic').click();
  await rowFor(inspector, '/there').click();
  await inspector.getByRole('tab', { name: 'Connection' }).click();
  await inspector.getByRole('button', { name: /^TLS offers/ }).click();
  await expect(inspector.getByRole('table', { name: 'Versions offered' }).getByRole('row').last()).toHaveText(
    'TLS 1.211',
  );
  expect(await tapline.har('is:changed')).toHaveLength(1);
});
