import { once } from 'node:events';
import { Duplex, PassThrough } from 'node:stream';
import { connect } from 'node:tls';
import { describe, expect, test, vi } from 'vitest';
import { scratchFolder } from '../../base/testing/core.ts';
import { rawOrigin } from '../../traffic/proxy/testing/origins.ts';
import { owned } from '../../traffic/proxy/testing/peer.ts';
import { testProxy } from '../../traffic/proxy/testing/rig.ts';
import { NO_PHONES, PHONE, phoneAt } from './testing/phones.ts';

vi.mock(import('../../net/sockets/client-addresses.ts'), async (real) =>
  (await import('./testing/phones.ts')).withPhones(await real()),
);

const CHROME = 'Mozilla/5.0 (Linux; Android 15) Chrome/140.0 Mobile Safari/537.36';
const SAFARI = 'Mozilla/5.0 (iPhone; CPU iPhone OS 18_2 like Mac OS X) Safari/604.1';
const DART = 'Dart/3.6 (dart:io)';
const OKHTTP = 'okhttp/4.12.0';
const APP = 'Shop/2.1';

async function rig(address = PHONE, dataDir?) {
  const origin = (await rawOrigin({ tls: true })).answerAll();
  const proxy = await testProxy({ dataDir, insecure: true });
  await proxy.engine.call('devices.approve', { address: PHONE });
  const phone = phoneAt(proxy.port, address);
  const secure = (host, agent, tls?) =>
    phone.secure(`${host}:${origin.port}`, agent, { ca: proxy.engine.ca.pem, ...tls });
  const failures = async () => (await proxy.recorded()).filter(({ kind }) => kind === 'handshake');
  return {
    ...proxy,
    failures,
    async works(agent, host = 'ok.test') {
      await (await secure(host, agent))
        .send(`GET / HTTP/1.1\r\nHost: ${host}\r\nUser-Agent: ${agent}\r\n\r\n`)
        .message();
    },
    /** Sends its hello, and answers the certificate with an `unknown_ca` alert. */
    async refuses(agent, host = 'api.test') {
      const socket = await phone.dial();
      socket.write(`CONNECT ${host}:${origin.port} HTTP/1.1\r\nUser-Agent: ${agent}\r\n\r\n`);
      await once(socket, 'data');
      socket.write(await hello(host));
      await once(socket, 'data');
      socket.write(Buffer.from([21, 3, 3, 0, 2, 2, 48]));
      await once(socket, 'close');
    },
    leaves: async (agent, host = 'api.test') => void (await (await secure(host, agent)).end().rest()),
    secure,
    async diagnosis() {
      await expect.poll(failures).not.toEqual([]);
      const { message, hint } = (await failures()).at(-1).failure;
      return `${message} ${hint}`;
    },
  };
}

async function hello(servername) {
  const wire = new PassThrough();
  const client = owned(
    connect({
      socket: Duplex.from({ readable: new PassThrough(), writable: wire }),
      servername,
      maxVersion: 'TLSv1.2',
    }),
  );
  const [bytes] = await once(wire, 'data');
  client.destroy();
  return bytes;
}

describe.skipIf(NO_PHONES)('a failed handshake', () => {
  test('on a device that never completed one blames the missing CA, with the steps for its platform', async () => {
    const phone = await rig();
    await phone.refuses(SAFARI);
    expect(await phone.diagnosis()).toMatch(/probably not installed.*Certificate Trust Settings.*unknown ca/);
  });

  test('from Dart points at the generated code, even where the browser works', async () => {
    const phone = await rig();
    await phone.works(CHROME);
    await phone.refuses(DART);
    expect(await phone.diagnosis()).toMatch(/generated Dart code.*xml will not help/);
  });

  test('from an app on a device whose browser works blames user CAs', async () => {
    const phone = await rig();
    await phone.works(CHROME);
    await phone.refuses(OKHTTP);
    expect(await phone.diagnosis()).toMatch(/probably does not trust CAs that the user installed.*security_config/);
  });

  test.each([APP, DART])('from an app that works on other hosts is pinning: %s', async (agent) => {
    const phone = await rig();
    await phone.works(agent);
    await phone.refuses(agent, 'bank.test');
    expect(await phone.diagnosis()).toMatch(/probably pins the certificate of bank.test.*Stop decrypting bank.test/);
  });

  test("is pinning when OkHttp leaves after it, as OkHttp's pinner does", async () => {
    const phone = await rig();
    await phone.leaves(OKHTTP);
    expect(await phone.diagnosis()).toMatch(/^The app probably pins/);
  });

  test('accuses no other client that leaves after it, and does not count that as completed', async () => {
    const phone = await rig();
    await phone.leaves(APP);
    expect(await phone.diagnosis()).toMatch(/^The client left straight after.*harmless.*not installed/);
    expect((await phone.engine.call('devices.state')).devices[0].reached).toEqual(['connected']);
  });

  test('is no row when it is a spare connection', async () => {
    const phone = await rig();
    await phone.leaves(CHROME);
    await phone.works(OKHTTP, 'api.test');
    await phone.leaves(OKHTTP);
    await phone.works(OKHTTP, 'api.test');
    expect(await phone.failures()).toEqual([]);
  });

  test('on this computer points at tapline run', async () => {
    const local = await rig('127.0.0.1');
    await local.refuses('curl/8.5.0');
    expect(await local.diagnosis()).toContain('tapline run');
  });

  test('on this computer is not pinning because another run with the same User-Agent worked', async () => {
    const local = await rig('127.0.0.1');
    await local.works('curl/8.5.0');
    await local.refuses('curl/8.5.0', 'bank.test');
    expect(await local.diagnosis()).toMatch(/^This program probably does not trust Tapline's CA/);
  });

  test('at a reverse listener names its port, and does not advise stopping decryption', async () => {
    const local = await rig('127.0.0.1');
    const { reverse } = await local.engine.call('proxy.addReverse', { port: 0, target: 'http://api.test' });
    await once(owned(connect({ host: '127.0.0.1', port: reverse[0].port })), 'error');
    expect(await local.diagnosis()).toMatch(/^(?!.*decrypting).*also takes http:/);
    expect((await local.failures())[0].request.authority).toBe(`127.0.0.1:${reverse[0].port}`);
  });

  test('over the TLS version does not blame the CA', async () => {
    const phone = await rig();
    const old = { minVersion: 'TLSv1', maxVersion: 'TLSv1.1', ciphers: 'DEFAULT@SECLEVEL=0' };
    await expect(phone.secure('api.test', APP, old)).rejects.toThrow();
    expect(await phone.diagnosis()).toContain('old form of TLS');
  });

  test('does not blame the CA on a device that trusted it in an earlier run', async () => {
    const dataDir = scratchFolder();
    const first = await rig(PHONE, dataDir);
    await first.works(CHROME);
    await expect.poll(() => first.engine.core.settings.devices.approved[0].trusts).toBeDefined();
    await first.engine.close();
    const second = await rig(PHONE, dataDir);
    await second.refuses(APP);
    expect(await second.diagnosis()).toContain('though others on the device do');
  });

  test('folds with its repeats, host by host, and starts a new row after a clear', async () => {
    const phone = await rig();
    const rows = async () => (await phone.failures()).map(({ request, repeats }) => [request.authority[0], repeats]);
    for (const host of ['a.test', 'b.test', 'a.test', 'a.test']) await phone.refuses(APP, host);
    await expect.poll(rows).toEqual([
      ['a', 3],
      ['b', undefined],
    ]);
    await phone.engine.call('captures.clear', { capture: 'live' });
    await phone.refuses(APP, 'a.test');
    await expect.poll(rows).toEqual([['a', undefined]]);
  });
});

test.skipIf(NO_PHONES)('each guide is ticked off by its own traffic', async () => {
  const phone = await rig();
  const progress = async () => (await phone.engine.call('devices.state')).progress;
  await phoneAt(phone.port).ask(`GET /ca.der HTTP/1.1\r\nUser-Agent: ${CHROME}\r\n\r\n`);
  expect(await progress()).toEqual({ android: ['certificate'] });
  await phone.refuses(DART);
  await phone.works(CHROME);
  expect(await progress()).toEqual({ android: ['certificate', 'connected', 'decrypted'], flutter: ['connected'] });
});

test.skipIf(NO_PHONES)(
  'other programs on this computer tick no step of the Browsers and Terminals guides',
  async () => {
    const local = await rig('127.0.0.1');
    const progress = async () => (await local.engine.call('devices.state')).progress;
    for (const agent of ['curl/8.5.0', 'Mozilla/5.0 (X11; Linux x86_64)', SAFARI]) await local.works(agent);
    expect(await progress()).toEqual({});
    await (await local.secure('tapline.test', APP)).send('GET /hello?guide=terminal HTTP/1.1\r\n\r\n').message();
    expect(await progress()).toEqual({ terminal: ['decrypted'] });
  },
);

test('a name that is too long is refused in a sentence', async () => {
  const { engine } = await testProxy();
  await expect(engine.call('devices.approve', { address: '192.0.2.1', name: 'x'.repeat(300) })).rejects.toThrow(
    'A name can have up to 60 characters, and this has 300.',
  );
});
