import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { AxeBuilder } from '@axe-core/playwright';
import { withReadyCa } from '../certs/data-folder.ts';
import { testCa, trusted } from '../certs/index.ts';
import { rootFlags } from '../src-main/hosts/cli/electron-binary.ts';
import { ELECTRON } from './support/desktop.ts';
import { expect, test } from './support/fixtures.ts';
import { DESKTOP, SERVE } from './support/network.ts';
import { lacks } from './support/programs.ts';
import { lacksWireGuard, ORIGIN, run, start, startVpnNetwork, switchOn } from './support/vpn.ts';

/** HTTPS that echoes an upload and otherwise answers with its version, and UDP that echoes. */
const ORIGINS = `
const answer = (request, reply) => request.method === 'PUT' ? request.pipe(reply) : reply.end(request.httpVersion);
const udp = require('dgram').createSocket('udp6').bind(7, '${ORIGIN.v6}');
udp.on('message', (data, from) => udp.send(data, from.port, from.address));
require('http2').createSecureServer({ ...JSON.parse(process.env.IDENTITY), allowHTTP1: true }, answer).listen(443, () => console.log());`;

/** Sends a datagram of this size that begins as QUIC's first does, or not, and prints the reply's size or the error. */
const sendUdp = (host: string, port: number, size: number, start = '') => `
const socket = require('dgram').createSocket('${host.includes(':') ? 'udp6' : 'udp4'}');
const done = (result) => process.stdout.write(String(result), process.exit);
socket.on('message', ({ length }) => done(length)).on('error', ({ code }) => done(code));
socket.connect(${port}, '${host}', () => socket.send(Buffer.concat([Buffer.from('${start}', 'hex')], ${size})));`;

const digest = (bytes: Buffer) => createHash('sha256').update(bytes).digest('hex');

test('a phone with the real WireGuard client is set up from the guide, captured, and revoked @desktop', async ({
  page,
  scratch,
  display,
}, { project }) => {
  test.slow();
  test.skip(lacksWireGuard(), 'It needs wireguard-go in a network namespace.');
  const inWindow = project.name === 'desktop';
  test.skip(inWindow && lacks('Electron and a display', display), 'It needs Electron and a display.');
  withReadyCa(join(scratch, 'data'));
  const command = inWindow ? [ELECTRON, ...rootFlags(), '.'] : SERVE;
  const network = await startVpnNetwork(scratch, [], { command, env: display?.env });
  const { key, cert } = trusted('api.test', 'pinned.test', ORIGIN.v4, ORIGIN.v6);
  const origins = start([...network.onDesktop, process.execPath, '-e', ORIGINS], {
    IDENTITY: JSON.stringify({ key, cert }),
  });
  await once(origins.stdout, 'data');
  const steps = page.getByRole('heading', { name: '(done)' });
  const violations = async () =>
    (await new AxeBuilder({ page }).analyze()).violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
  async function showVpn() {
    await page.goto(network.tapline.inspector);
    await page.getByRole('navigation').first().getByRole('button', { name: 'Devices' }).click();
    await page.getByRole('button', { name: 'VPN', exact: true }).click();
  }
  let tunnel: Awaited<ReturnType<typeof switchOn>> | undefined;
  try {
    await showVpn();
    await page.getByRole('button', { name: 'Add a device…' }).dblclick();
    await page.getByLabel('Name').fill('Pixel 9');
    await page.getByRole('button', { name: 'Add', exact: true }).dblclick();
    await expect(page.getByRole('switch', { name: 'Run the VPN' })).toBeChecked();
    await expect(page.getByRole('button', { name: 'VPN on' })).toBeVisible();
    await page.reload();
    await expect(page.getByRole('img', { name: 'QR code of the profile of Pixel 9' })).toBeVisible();
    await page.getByText('No handshake yet?').click();
    await expect(page.getByText('firewall blocks UDP port 51820')).toBeAttached();
    await expect(steps).toHaveCount(0);
    expect(await violations()).toEqual([]);
    const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('Save as a file…').click()]);
    const profile = readFileSync(await download.path(), 'utf8');
    expect(profile).toContain(`Endpoint = ${DESKTOP.v4}:51820`);

    tunnel = await switchOn(network, scratch, profile);
    const phone = (...words: string[]) => run([...tunnel.inside, ...words]);
    const curl = (ca: string, ...args: string[]) =>
      phone('curl', '-q', '-sS', '--max-time', '60', '--cacert', ca, ...args);
    const [ours, theirs] = [join(scratch, 'downloaded.pem'), testCa().certFile];
    await expect(steps).toHaveCount(1);
    expect((await curl(theirs, 'https://pinned.test/')).code).toBe(60);
    await expect(steps).toHaveCount(2);
    const passed = page.getByRole('table', { name: 'Hosts that pass undecrypted' });
    await expect(passed).toContainText('pinned.test');
    expect((await curl(theirs, 'https://pinned.test/')).stdout).toBe('2.0');
    await curl(theirs, '-o', ours, 'http://tapline.test/ca.pem');
    await expect(steps).toHaveCount(3);
    expect((await curl(ours, 'https://api.test/first')).stdout).toBe('2.0');
    expect((await curl(ours, `https://${ORIGIN.v4}/by-address`)).stdout).toBe('2.0');
    await expect(steps).toHaveCount(4);
    await expect(passed).toBeHidden();

    const bytes = randomBytes(4e6);
    writeFileSync(join(scratch, 'upload'), bytes);
    const echoed = await curl(ours, '--http1.1', '-T', join(scratch, 'upload'), `https://[${ORIGIN.v6}]/echo`);
    expect(digest(echoed.bytes), echoed.stderr).toBe(digest(bytes));
    expect((await phone(process.execPath, '-e', sendUdp(ORIGIN.v6, 7, 5000))).stdout).toBe('5000');
    expect((await phone(process.execPath, '-e', sendUdp(ORIGIN.v6, 9, 10))).stdout).toBe('ECONNREFUSED');
    expect((await phone(process.execPath, '-e', sendUdp(ORIGIN.v4, 443, 1200, 'c300000001'))).stdout).toBe(
      'ECONNREFUSED',
    );
    await expect(page.getByRole('region', { name: 'QUIC was refused' })).toContainText('api.test (1 time)');
    expect((await curl(ours, 'https://nowhere.test/')).code).toBe(6);
    const lookups = page.getByRole('table', { name: 'Lookups' });
    await expect(lookups.getByRole('row', { name: /nowhere\.test A (Failed|No such name)/ }).first()).toBeVisible();
    await expect(lookups.getByRole('row', { name: `api.test A ${ORIGIN.v4}` })).toBeVisible();
    await curl(theirs, 'https://pinned.test/');
    await expect(passed).toContainText('pinned.test');
    expect(await violations()).toEqual([]);
    await passed.getByRole('button', { name: 'Try again' }).click();
    await expect(passed).toBeHidden();
    const [{ timings }] = await network.tapline.har('client=10.213.0.2 url=https://api.test/first');
    expect(timings.dns).toBeGreaterThan(0);

    // An open inspector reloads itself when Tapline comes back, which would race with the next visit.
    await page.goto('about:blank');
    await network.restart();
    expect((await curl(ours, 'https://api.test/again')).stdout).toBe('2.0');
    await showVpn();
    await page.getByRole('button', { name: 'Revoke…' }).click();
    await page.getByRole('button', { name: 'Revoke', exact: true }).click();
    await expect(page.getByText('Add a device to get its QR code.')).toBeVisible();
    expect((await curl(ours, '--max-time', '1', `https://[${ORIGIN.v6}]/`)).code).toBe(28);
  } finally {
    await tunnel?.close();
    origins.kill();
    await network.close();
  }
});
