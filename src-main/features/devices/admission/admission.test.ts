import { SocksClient } from 'socks';
import { describe, expect, test, vi } from 'vitest';
import { scratchFolder } from '../../../base/testing/core.ts';
import { allowedBy, canonicalAddress } from '../../../net/sockets/client-addresses.ts';
import { OK, rawOrigin } from '../../../traffic/proxy/testing/origins.ts';
import { Peer } from '../../../traffic/proxy/testing/peer.ts';
import { loopbackLookup, proxied, testProxy } from '../../../traffic/proxy/testing/rig.ts';
import { NO_PHONES, PHONE, phoneAt } from '../testing/phones.ts';
import { reachableAddresses } from './network.ts';

vi.mock(import('../../../net/sockets/client-addresses.ts'), async (real) =>
  (await import('../testing/phones.ts')).withPhones(await real()),
);

const statuses = async (engine) =>
  (await engine.call('devices.state')).devices.map(({ address, status }) => `${address} ${status}`);

async function socks(phone, port, host = '127.0.0.1', password?) {
  const { socket } = await SocksClient.createConnection({
    command: 'connect',
    proxy: { type: 5, host: '127.0.0.1', port: 1, userId: password && 'me', password },
    destination: { host, port },
    existing_socket: await phone.dial(),
  });
  return new Peer(socket);
}

describe.skipIf(NO_PHONES)('a device that is not approved', () => {
  test('reaches no origin by any way in, causes no lookup, and leaves no row', async () => {
    const origin = (await rawOrigin()).answerAll();
    const lookup = vi.fn(loopbackLookup);
    const log = vi.fn();
    const { engine, port, recorded } = await testProxy({ lookup, log, reverse: [`0=http://api.test:${origin.port}`] });
    const phone = phoneAt(port);
    const reverse = phoneAt((await engine.call('proxy.state')).reverse[0].port);

    expect(await phone.ask(proxied(origin.port, { host: 'api.test' }))).toMatch(/^HTTP\/1.1 403.*--allow 127.0.7.1/s);
    expect(await phone.ask(`CONNECT api.test:${origin.port} HTTP/1.1\r\n\r\n`)).toMatch(/^HTTP\/1.1 403/);
    await expect(socks(phone, origin.port, 'api.test')).rejects.toThrow(/NotAllowed/);
    expect(await (await phone.peer()).send('PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n').rest()).toBe('');
    expect(await reverse.ask('GET / HTTP/1.1\r\nHost: x\r\n\r\n')).toMatch(/^HTTP\/1.1 403/);
    const inside = await phone.secure('tapline.test:443', undefined, { ca: engine.ca.pem });
    expect(await inside.send(proxied(origin.port, { path: '/hello' })).message()).toContain('"decrypted":true');

    expect([origin.arrived, lookup.mock.calls, await recorded()]).toEqual([[], [], []]);
    expect(await statuses(engine)).toEqual([`${PHONE} waiting`]);
    expect(log.mock.calls).toEqual([[expect.stringContaining(`Refused ${PHONE}`)]]);
  });

  test('reaches the set-up page directly, by name and through SOCKS', async () => {
    const { engine, port } = await testProxy();
    const phone = phoneAt(port);
    expect(await phone.ask('GET /ca.pem HTTP/1.1\r\nHost: x\r\n\r\n')).toContain(engine.ca.pem);
    expect(await phone.ask('GET http://Tapline.test/status HTTP/1.1\r\n\r\n')).toContain('"approved":false');
    expect(await (await socks(phone, 80, 'tapline.test')).send('GET / HTTP/1.1\r\n\r\n').message()).toContain('<h1>');
  });

  test('cannot fill the waiting list or hold many connections', async () => {
    const log = vi.fn();
    const { engine, port } = await testProxy({ log });
    for (let last = 1; last <= 30; last++) await phoneAt(port, `127.0.7.${last}`).ask(proxied(1));
    expect(await statuses(engine)).toHaveLength(16);
    expect(log).toHaveBeenCalledTimes(17);

    const greedy = phoneAt(port, '127.0.7.99');
    for (let held = 0; held < 32; held++) await greedy.ask(proxied(1));
    await expect(greedy.ask(proxied(1))).rejects.toThrow(/reset|closed/i);
    await engine.call('devices.approve', { address: '127.0.7.99' });
    expect(await greedy.ask('GET /status HTTP/1.1\r\n\r\n')).toContain('"approved":true');
  });
});

describe.skipIf(NO_PHONES)('approval', () => {
  test('lets a device in, and revoking closes its connections and no others', async () => {
    const origin = (await rawOrigin()).answerAll();
    const { engine, port, plain, ended } = await testProxy();
    const phone = phoneAt(port);
    const early = await phone.peer();
    await early.send(proxied(origin.port)).message();
    await engine.call('devices.approve', { address: PHONE });
    await early.rest();

    const [kept, local] = [await phone.peer(), await plain()];
    for (const peer of [kept, local]) expect(await peer.send(proxied(origin.port)).message()).toBe(OK);
    expect((await ended(2)).map(({ client }) => client)).toEqual([PHONE, '127.0.0.1']);

    await engine.call('devices.revoke', { address: PHONE });
    await kept.rest();
    expect(await phone.ask(proxied(origin.port))).toMatch(/^HTTP\/1.1 403/);
    expect(await local.send(proxied(origin.port)).message()).toBe(OK);
    expect(await statuses(engine)).toEqual([`${PHONE} refused`]);
  });

  test('outlives a restart with its name, and --allow does not', async () => {
    const dataDir = scratchFolder();
    const first = await testProxy({ dataDir, allow: ['127.0.7.8/30'] });
    await first.engine.call('devices.approve', { address: PHONE, name: 'Pixel' });
    await first.engine.call('devices.approve', { address: `::ffff:${PHONE}` });
    expect(await phoneAt(first.port, '127.0.7.9').ask('GET /status HTTP/1.1\r\n\r\n')).toContain('"approved":true');
    await first.engine.close();
    const { engine } = await testProxy({ dataDir });
    expect((await engine.call('devices.state')).devices).toMatchObject([{ address: PHONE, name: 'Pixel' }]);
  });

  test('is needed beside the password, which HTTP and SOCKS ask of devices and never pass on', async () => {
    const origin = await rawOrigin();
    const { engine, port, plain } = await testProxy({ allow: [PHONE] });
    await engine.call('settings.update', { devices: { password: 'open-sesame' } });
    const phone = phoneAt(port);
    const basic = (password) => `Proxy-Authorization: Basic ${btoa(`anyone:${password}`)}\r\n`;
    const right = proxied(origin.port, { headers: basic('open-sesame') });

    expect(await phoneAt(port, '127.0.7.2').ask(right)).toMatch(/^HTTP\/1.1 403/);
    expect(await phone.ask(proxied(origin.port))).toMatch(/^HTTP\/1.1 407.*Proxy-Authenticate: Basic/s);
    expect(await phone.ask(`CONNECT 127.0.0.1:${origin.port} HTTP/1.1\r\n${basic('no')}\r\n`)).toMatch(/ 407.*wrong/s);
    await expect(socks(phone, origin.port)).rejects.toThrow(/no accepted authentication/);
    await expect(socks(phone, origin.port, '127.0.0.1', 'no')).rejects.toThrow(/Authentication failed/);
    expect(await phone.ask('GET http://tapline.test/ HTTP/1.1\r\n\r\n')).not.toContain('open-sesame');
    expect(origin.arrived).toEqual([]);

    (await phone.peer()).send(right);
    expect(await (await origin.accept()).head()).not.toContain('Proxy-Authorization');
    (await socks(phone, origin.port, '127.0.0.1', 'open-sesame')).send('GET /socks HTTP/1.1\r\n\r\n');
    expect(await (await origin.accept()).head()).toContain('/socks');
    (await plain()).send(proxied(origin.port, { path: '/local' }));
    expect(await (await origin.accept()).head()).toContain('/local');
  });
});

describe('addresses', () => {
  test('--allow takes IPv4, IPv6 and ranges of both', () => {
    const allowed = allowedBy(['192.168.1.0/24', '10.0.0.7', 'fd00::/8', '[2001:DB8::1]']);
    const yes = ['192.168.1.200', '10.0.0.7', 'fd12::9%en0', '2001:db8::1'];
    expect([...yes, '192.168.2.1', '10.0.0.70', 'fe80::1', ''].filter(allowed)).toEqual(yes);
  });

  test.each(['phone', '', '192.168.1', '10.0.0.1/33', '10.0.0.1/', '::1/129', '10.0.0.1/-1', '10.0.0.1:80'])(
    'a bad --allow stops the engine and is quoted: "%s"',
    (bad) => expect(testProxy({ allow: [bad] })).rejects.toThrow(new RegExp(`--allow.*${bad}`)),
  );

  test('one that is typed is spelled as a socket gives it', () => {
    expect(['FD00:0:0::01', '::ffff:10.0.0.7'].map(canonicalAddress)).toEqual(['fd00::1', '10.0.0.7']);
    expect(() => canonicalAddress('10.0.0.0/8')).toThrow('not an IP address');
  });

  test('Wi-Fi is offered before containers, and link-local addresses never', () => {
    const at = (...addresses) => addresses.map((address) => ({ address, internal: address === '127.0.0.1' }));
    const interfaces = {
      lo: at('127.0.0.1'),
      docker0: at('172.17.0.1'),
      eth0: at('fe80::1', 'fd00::5'),
      eth1: at('169.254.3.3'),
      wlan0: at('fd00::2', '192.168.1.5'),
    };
    expect(reachableAddresses(interfaces).map(({ address }) => address)).toEqual([
      '192.168.1.5',
      'fd00::5',
      '172.17.0.1',
    ]);
  });
});
