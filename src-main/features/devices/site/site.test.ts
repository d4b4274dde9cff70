import { X509Certificate } from 'node:crypto';
import { SaxesParser } from 'saxes';
import { expect, test } from 'vitest';
import { lacks } from '../../../../e2e/support/programs.ts';
import { hasIpv6, rawOrigin } from '../../../traffic/proxy/testing/origins.ts';
import { proxied, testProxy } from '../../../traffic/proxy/testing/rig.ts';

test('the CA is served as PEM, DER and an iOS profile, and the page shows its fingerprint', async () => {
  const { engine, port } = await testProxy();
  const get = async (path) => Buffer.from(await (await fetch(`http://127.0.0.1:${port}${path}`)).arrayBuffer());
  const profile = String(await get('/ca.mobileconfig'));
  new SaxesParser().write(profile).close();
  const forms = [
    await get('/ca.pem'),
    await get('/ca.der'),
    Buffer.from(/<data>(.*)<\/data>/.exec(profile)[1], 'base64'),
  ];
  for (const form of forms) expect(new X509Certificate(form).fingerprint256).toBe(engine.ca.fingerprint);
  expect(String(await get('/'))).toContain(engine.ca.fingerprint);
});

test('the page has the steps for the platform that asks', async () => {
  const { port } = await testProxy();
  const page = async (agent, query = '') =>
    (await fetch(`http://127.0.0.1:${port}/${query}`, { headers: { 'user-agent': agent } })).text();
  expect(await page('Mozilla/5.0 (iPhone)')).toContain('Certificate Trust Settings');
  expect(await page('Mozilla/5.0 (Linux; Android 15)')).toContain('Encryption &amp; credentials');
  expect(await page('Mozilla/5.0 (iPhone)', '?for=android')).toContain('Encryption &amp; credentials');
  expect(await page('curl', '?for=constructor')).toContain('Firefox');
});

test('the PAC file names the proxy as the client reaches it, and never repeats a Host that is not one', async () => {
  const { plain, port } = await testProxy();
  const pac = async (host) => (await plain()).send(`GET /proxy.pac HTTP/1.1\r\nHost: ${host}\r\n\r\n`).message();
  expect(await pac('desk.local:9')).toContain('return "PROXY desk.local:9";');
  for (const host of ['tapline.test', '"+x+"']) expect(await pac(host)).toContain(`return "PROXY 127.0.0.1:${port}";`);
});

test("asking the proxy for its own loopback address is a loop, and for the emulator's name of it the page", async () => {
  const { plain, port } = await testProxy();
  expect(await (await plain()).send(proxied(port)).message()).toMatch(/^HTTP\/1.1 508/);
  expect(await (await plain()).send(proxied(port, { host: '10.0.2.2' })).message()).toContain('<dd>10.0.2.2</dd>');
});

test.skipIf(lacks('IPv6 on loopback', hasIpv6))('the proxy listens on IPv6 loopback too', async () => {
  const { port } = await testProxy();
  expect(await (await fetch(`http://[::1]:${port}/status`)).json()).toEqual({ address: '::1', approved: true });
});

test('10.0.2.2 leads to loopback once that is switched on, in a tunnel too', async () => {
  const origin = await rawOrigin();
  const { engine, plain, tunnel, recorded } = await testProxy();
  await engine.call('settings.update', { devices: { mapEmulatorHost: true } });
  (await plain()).send(proxied(origin.port, { host: '10.0.2.2' }));
  expect(await (await origin.accept()).head()).toContain(`Host: 10.0.2.2:${origin.port}`);
  (await tunnel(`10.0.2.2:${origin.port}`)).write('GET /inside HTTP/1.1\r\nHost: x\r\n\r\n');
  expect(await (await origin.accept()).head()).toContain('/inside');
  expect((await recorded())[0].changes[0].message).toContain('127.0.0.1');
});
