import { randomBytes } from 'node:crypto';
import { createSocket } from 'node:dgram';
import dns from 'node:dns';
import { once } from 'node:events';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer as createHttps } from 'node:https';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import dnsPacket from 'dns-packet';
import { describe, expect, onTestFinished, test } from 'vitest';
import { testCa, trusted } from '../../../certs/index.ts';
import { scratchFolder } from '../../base/testing/core.ts';
import { closedPort, listening } from '../../traffic/proxy/testing/origins.ts';
import { Peer } from '../../traffic/proxy/testing/peer.ts';
import { testProxy } from '../../traffic/proxy/testing/rig.ts';
import { framed, unframed } from '../../wire/dns/messages.ts';
import { ActiveOpen } from '../../wire/tcp/testing/active-open.ts';
import { PassThrough } from './pass-through.ts';
import { testPhone } from './testing/phone.ts';

/** Only a DNS override leads a device to loopback, where these tests' origins are. */
const OVERRIDES = [{ host: '*.app.test', address: '127.0.0.1' }];

async function testVpn(options = {}) {
  const proxy = await testProxy({ vpn: true, vpnPort: 0, vpnHost: '127.0.0.1', ...options });
  const { call, core } = proxy.engine;
  core.updateSettings({ proxy: { dnsOverrides: OVERRIDES } });
  const { profilePath, devices, port } = await call('vpn.state');
  const [{ id }] = devices;
  const profile = readFileSync(profilePath, 'utf8');
  async function addPhone(name) {
    return testPhone((await call('vpn.profile', { id: await call('vpn.add', { name }) })).text);
  }
  const activity = () => call('vpn.activity', { id });
  const device = async () => (await call('vpn.state')).devices[0];
  return { ...proxy, call, id, port, profile, profilePath, addPhone, activity, device };
}

const echoOrigin = () => listening(createServer({ allowHalfOpen: true }, (socket) => socket.pipe(socket)));

async function get(socket, host) {
  const peer = new Peer(socket);
  peer.send(`GET /hello HTTP/1.1\r\nHost: ${host}\r\nConnection: close\r\n\r\n`);
  return peer.rest().finally(() => socket.end());
}

describe('streams', () => {
  test('megabytes pass both ways, and a half-close after them', async () => {
    const vpn = await testVpn();
    const stream = await (await testPhone(vpn.profile)).connect('echo.app.test', await echoOrigin());
    const bytes = Buffer.concat([Buffer.of(0), randomBytes(3e6)]);
    expect((await buffer(stream.end(bytes))).equals(bytes)).toBe(true);
    expect(await vpn.ended()).toMatchObject([{ kind: 'tunnel', state: 'done', client: '10.213.0.2' }]);
    await expect.poll(vpn.device).toMatchObject({ connections: 0 });
  });

  test('a reset passes each way', async () => {
    const phone = await testPhone((await testVpn()).profile);
    const server = createServer((socket) => socket.write('220 ready\r\n'));
    const port = await listening(server);
    for (const by of ['device', 'origin']) {
      const [[socket], stream] = await Promise.all([once(server, 'connection'), phone.connect('a.app.test', port)]);
      await once(stream, 'data');
      if (by === 'device') stream.reset();
      else socket.resetAndDestroy();
      expect((await once(by === 'device' ? socket.resume() : stream, 'error'))[0].message).toMatch(/reset/i);
    }
  });

  test('a closed port refuses the SYN, with a row that says why', async () => {
    const vpn = await testVpn();
    const port = await closedPort();
    await expect((await testPhone(vpn.profile)).connect('a.app.test', port)).rejects.toThrow('reset');
    expect(await vpn.ended()).toMatchObject([
      { url: expect.stringContaining(`a.app.test:${port}`), failure: { code: 'connect-refused' } },
    ]);
  });

  test("nothing reaches this computer's loopback: not by address, by the gateway, or by a name that a rule knows", async () => {
    const rule = { match: 'host=half-mocked.test path=/mocked', actions: [{ type: 'respond' }] };
    const rules = join(scratchFolder(), 'rules.json');
    writeFileSync(rules, JSON.stringify({ version: 1, rules: [rule] }));
    const phone = await testPhone((await testVpn({ rules })).profile);
    const [server, udp] = [createServer(), createSocket('udp4')];
    const port = await listening(server);
    await once(udp.bind(0, '127.0.0.1'), 'listening');
    onTestFinished(() => udp.close());
    let reached = 0;
    server.on('connection', () => reached++);
    udp.on('message', () => reached++);
    for (const host of ['127.0.0.1', '0.0.0.0']) {
      phone.connect(host, port).catch(() => {});
      phone.sendUdp(host, udp.address().port, Buffer.from('hello'));
    }
    await expect(phone.connect(phone.gateway, port)).rejects.toThrow('reset');
    expect(await get(await phone.connect('half-mocked.test', port), 'half-mocked.test')).toMatch(/^HTTP\/1.1 502/);
    expect(reached).toBe(0);
  });

  test('a flood of SYNs and rubbish from one device leaves another working', async () => {
    const vpn = await testVpn();
    const [flooder, other] = [await testPhone(vpn.profile), await vpn.addPhone('Other')];
    const path = flooder.pathTo((await flooder.lookUp('tapline.test')).addresses[0]);
    for (let sourcePort = 1; sourcePort <= 3000; sourcePort++) {
      new ActiveOpen(path, { sourcePort, destinationPort: 80 }, undefined, flooder.send).sendSyn();
      flooder.send(Buffer.concat([Buffer.of(0x45), randomBytes(sourcePort % 90)]));
      if (sourcePort % 25 === 0) await new Promise((next) => setTimeout(next, 1));
    }
    expect(await get(await other.connect('tapline.test', 80), 'tapline.test')).toContain('from Tapline');
    await expect.poll(async () => (await vpn.device()).overflows).toBeGreaterThan(0);
    expect((await vpn.device()).connections).toBeLessThanOrEqual(256);
  });
});

describe('DNS', () => {
  test('lookups are answered and listed, failures too, and a device cannot ask as another', async () => {
    const vpn = await testVpn();
    const phone = await testPhone(vpn.profile);
    const query = dnsPacket.encode({ type: 'query', questions: [{ name: 'forged.test', type: 'A' }] });
    phone.sendUdp(phone.gateway, 53, query, '10.213.0.3');
    phone.sendUdp(phone.gateway, 53, Buffer.from('not a query'));
    expect(await phone.lookUp('Known.test')).toEqual({ rcode: 'NOERROR', addresses: ['127.0.0.1'] });
    expect(await phone.lookUp('known.test', 'AAAA')).toEqual({ rcode: 'NOERROR', addresses: [] });
    expect(await phone.lookUp('known.test', 'UNKNOWN_65')).toEqual({ rcode: 'NOERROR', addresses: [] });
    expect(await phone.lookUp('nowhere.test')).toEqual({ rcode: 'NXDOMAIN', addresses: [] });
    expect((await phone.lookUp('a.app.test')).addresses).toEqual([expect.stringMatching(/^198\.1[89]\./)]);
    expect((await vpn.activity()).lookups).toMatchObject([
      { name: 'a.app.test', note: 'override' },
      { name: 'nowhere.test', result: 'unknown' },
      { type: 'HTTPS', note: 'withheld' },
      { type: 'AAAA', result: 'found', answers: [] },
      { name: 'known.test', answers: ['127.0.0.1'] },
    ]);
  });

  test("other records come from this computer's DNS server, and a long answer over TCP", async () => {
    const reply = (bytes, truncated) => {
      const query = dnsPacket.decode(bytes);
      const answers = truncated ? [] : Array(9).fill({ type: 'TXT', name: 'long.test', data: 'x'.repeat(200) });
      return dnsPacket.encode({
        ...query,
        type: 'response',
        flags: truncated ? dnsPacket.TRUNCATED_RESPONSE : 0,
        answers,
      });
    };
    const port = await listening(
      createServer((socket) => socket.on('data', (bytes) => socket.end(framed(reply(bytes.subarray(2), false))))),
    );
    const udp = createSocket('udp4').on('message', (bytes, from) =>
      udp.send(reply(bytes, true), from.port, from.address),
    );
    await once(udp.bind(port, '127.0.0.1'), 'listening');
    const servers = dns.getServers();
    dns.setServers([`127.0.0.1:${port}`]);
    onTestFinished(() => {
      dns.setServers(servers);
      udp.close();
    });
    const phone = await testPhone((await testVpn()).profile);
    expect((await phone.lookUp('long.test', 'TXT')).addresses).toEqual([]);
    const stream = await phone.connect(phone.gateway, 53);
    const ask = (name, type) => framed(dnsPacket.encode({ type: 'query', id: 5, questions: [{ name, type }] }));
    const counts = [];
    for await (const bytes of unframed(stream.end(Buffer.concat([ask('long.test', 'TXT'), ask('a.test', 'A')]))))
      counts.push(dnsPacket.decode(bytes).answers.length);
    expect(counts).toEqual([9, 1]);
  });

  test('a name that only the upstream proxy knows is reached through it', async () => {
    const asked = [];
    const upstream = createServer((socket) =>
      socket.once('data', (head) => {
        asked.push(String(head).split(' ')[1]);
        socket.write('HTTP/1.1 200 OK\r\n\r\n220 ready\r\n');
      }),
    );
    const phone = await testPhone(
      (await testVpn({ upstream: `PROXY 127.0.0.1:${await listening(upstream)}` })).profile,
    );
    expect(String((await once(await phone.connect('nowhere.test', 25), 'data'))[0])).toBe('220 ready\r\n');
    expect(asked).toEqual(['nowhere.test:25']);
  });
});

describe('hosts that refuse the CA', () => {
  test('pass undecrypted for that device alone, until one click or its first sign of trust', async () => {
    const vpn = await testVpn();
    const [phone, other] = [await testPhone(vpn.profile), await vpn.addPhone('Other')];
    const [host, ours, theirs] = ['bank.app.test', vpn.engine.ca.pem, testCa().cert];
    const port = await listening(createHttps(trusted(host), (_, reply) => reply.end('balance')));
    const passed = async () => (await vpn.activity()).passed.map((one) => one.host);
    async function refuse() {
      await expect(phone.secure(host, port, theirs)).rejects.toThrow();
      await expect.poll(passed).toEqual([host]);
    }
    await refuse();
    expect(await get(await phone.secure(host, port, theirs), host)).toContain('balance');
    expect(await get(await other.secure(host, port, ours), host)).toContain('balance');
    const [failed, tunnel, decrypted] = await vpn.ended(3);
    expect(failed.failure.hint).toContain('passes undecrypted for this device');
    expect(tunnel.notes.find(({ code }) => code === 'passed-through').message).toContain(failed.failure.message);
    expect(decrypted).toMatchObject({ client: '10.213.0.3', received: 'balance' });

    await vpn.call('vpn.retry', { id: vpn.id, host });
    await refuse();
    await get(await phone.secure('tapline.test', 443, ours), 'tapline.test');
    expect(await passed()).toEqual([]);
    await refuse();
    await get(await phone.secure('tapline.test', 443, ours), 'tapline.test');
    expect(await passed()).toEqual([host]);
  });

  test('are not taken from a timeout, or from the odd dropped connection to a host that works', () => {
    const hosts = new PassThrough(() => {});
    hosts.refused('slow.test', 'it did not finish in time');
    hosts.refused('tapline.test', 'alert unknown ca');
    for (const host of ['busy.test', 'busy.test', 'shared.test']) {
      hosts.decrypted(host);
      hosts.refused(host, 'it closed the connection');
      hosts.refused(host, undefined);
    }
    expect(hosts.hosts).toEqual([]);
    hosts.refused('shared.test', undefined);
    hosts.decrypted('busy.test');
    hosts.refused('Busy.test', 'alert unknown ca');
    expect(hosts.hosts.map(({ host }) => host)).toEqual(['busy.test', 'shared.test']);
  });
});

describe('profiles', () => {
  test('one is good after a restart, and its device is called back at once', async () => {
    const dataDir = scratchFolder();
    const first = await testVpn({ dataDir });
    const phone = await testPhone(first.profile);
    await phone.lookUp('a.test');
    await first.engine.close();
    const handshake = once(phone.events, 'handshake');
    const second = await testVpn({ dataDir });
    await handshake;
    expect((await phone.lookUp('a.test')).rcode).toBe('NOERROR');
    expect(second.profile.replace(`:${second.port}`, `:${first.port}`)).toBe(first.profile);
  });

  test('revoking one resets its connections, deletes its file, and leaves its key unanswered', async () => {
    const vpn = await testVpn();
    const [phone, other] = [await testPhone(vpn.profile), await vpn.addPhone('Other')];
    const stream = await phone.connect('a.app.test', await echoOrigin());
    await Promise.all([once(stream, 'error'), vpn.call('vpn.revoke', { id: vpn.id })]);
    const again = await testPhone(vpn.profile);
    again.shakeHands();
    await expect
      .poll(() => vpn.call('vpn.state'))
      .toMatchObject({ stranger: { address: '127.0.0.1' }, devices: [{ name: 'Other' }] });
    expect((await other.lookUp('a.test')).rcode).toBe('NOERROR');
    expect([again.datagramsHeard, existsSync(vpn.profilePath)]).toEqual([0, false]);
    await expect(vpn.call('vpn.profile', { id: vpn.id })).rejects.toThrow('revoked');
  });

  test('keys go to the keychain where there is one, and no plain copy is left', async () => {
    const dataDir = scratchFolder();
    const secrets = { encrypt: (text) => Buffer.from(text).reverse(), decrypt: (data) => String(data.reverse()) };
    const vpn = await testVpn({ dataDir, secrets });
    if (process.platform !== 'win32') expect(statSync(vpn.profilePath).mode & 0o777).toBe(0o600);
    await vpn.engine.close();
    expect(readFileSync(join(dataDir, 'vpn-profiles.json'), 'utf8')).not.toContain(
      /PrivateKey = (.*)/.exec(vpn.profile)[1],
    );
    expect(existsSync(vpn.profilePath)).toBe(false);
    expect((await testVpn({ dataDir, secrets })).id).toBe(vpn.id);
  });

  test('a bad name, address or port is refused by name, and changes nothing', async () => {
    const [vpn, beside] = [await testVpn(), await testVpn()];
    await expect(vpn.call('vpn.add', { name: 'My device' })).rejects.toThrow('already a device named');
    await expect(vpn.call('vpn.add', { name: 'a\nb' })).rejects.toThrow('one line');
    await expect(vpn.call('vpn.configure', { host: 'a\nPostUp = x' })).rejects.toThrow('an IP address or a host name');
    await expect(vpn.call('vpn.configure', { port: beside.port })).rejects.toThrow(`UDP port ${beside.port} is in use`);
    await expect(testVpn({ vpnPort: beside.port })).rejects.toThrow('--vpn-port');
    const switched = await Promise.all([false, true, true].map((on) => vpn.call('vpn.configure', { on })));
    expect(switched).toMatchObject([{ on: false }, { on: true }, { on: true, port: vpn.port }]);
    expect((await (await testPhone(vpn.profile)).lookUp('a.test')).rcode).toBe('NOERROR');
  });
});
