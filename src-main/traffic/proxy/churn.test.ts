import { once } from 'node:events';
import { connect as connectHttp2 } from 'node:http2';
import { connect } from 'node:net';
import { connect as connectTls, createSecureContext } from 'node:tls';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { withReader } from '../../capture/store/capture-reader.ts';
import { closedPort, http2Origin, OK, rawOrigin } from './testing/origins.ts';
import { proxied, testProxy } from './testing/rig.ts';
import { shorten } from './testing/waits.ts';

const CONNECTIONS = 10_000;
const AT_ONCE = 40;
const PARTIAL = 'HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n5\r\nok';
const REPLIES = {
  ok: OK,
  cut: PARTIAL,
  junk: '\x00\x01junk',
  ws: 'HTTP/1.1 101 OK\r\nUpgrade: websocket\r\n\r\n\x81\x05h',
  silent: '',
};

const count = (kind) => process.getActiveResourcesInfo().filter((name) => name === kind).length;

/** An origin that does as the path says: `/REPLY/ENDING`. It closes when its peer does. */
async function obedientOrigin(tls) {
  const { port, server, arrived } = await rawOrigin({ tls: tls && { handshakeTimeout: 3000 } });
  server.on('tlsClientError', (_, socket) => socket.destroy());
  const raw = new Map();
  server.prependListener('connection', (socket) => raw.set(socket.remotePort, socket));
  server.on('peer', async () => {
    const peer = arrived.pop();
    const tcp = raw.get(peer.socket.remotePort);
    const [, reply, ending] = /\/(\w+)\/(\w+)/.exec(await peer.read('\n').catch(() => '')) ?? [];
    peer.socket.write(REPLIES[reply] ?? '', 'latin1', () => {
      if (ending === 'reset') tcp?.resetAndDestroy();
      if (ending === 'close') peer.end();
    });
    await peer.rest();
    peer.socket.destroy();
  });
  return port;
}

async function setUp() {
  shorten({ linger: 500, halfClosed: 500, silence: 100 });
  const proxy = await testProxy();
  const [plain, secure, closed] = [await obedientOrigin(), await obedientOrigin(true), await closedPort()];
  const h2 = await http2Origin((stream, { ':path': path }) => {
    if (path.endsWith('close')) return stream.session.destroy();
    stream.respond({ ':status': 200 }, { waitForTrailers: true });
    stream.write('half', () => path.endsWith('reset') && stream.close(2));
  });
  /** Runs a client that leaves, as `leave` says, when `play` has finished or the proxy has closed. */
  async function visit(play, leave) {
    const tcp = connect(proxy.port, '127.0.0.1').on('error', () => {});
    const gone = new Promise((resolve) => tcp.on('close', resolve));
    await once(tcp, 'connect');
    const top = await Promise.race([play(tcp).catch(() => {}), gone]);
    // Node crashes if a TLS socket loses its TCP socket and is destroyed within one of its own reads.
    await new Promise(setImmediate);
    if (leave === 'reset' && tcp.writable && top?.writable !== false) tcp.resetAndDestroy();
    top?.destroy?.();
    tcp.destroy();
  }
  async function expectNothingLeft(run) {
    await proxy.recorded();
    const timers = count('Timeout');
    await run();
    await expect.poll(() => count('TCPSocketWrap'), { timeout: 30_000 }).toBe(0);
    await proxy.engine.captures.flush();
    // The poll has a timer of its own.
    await expect.poll(() => count('Timeout')).toBeLessThanOrEqual(timers + 1);
    const tally = (filter) => withReader(proxy.engine.captures.livePath, (reader) => reader.count({ filter }));
    expect([tally('is:pending'), tally('error:internal')]).toEqual([0, 0]);
    return tally('');
  }
  return { proxy, plain, secure, closed, h2: h2.port, visit, expectNothingLeft };
}

const say = (socket, text) => new Promise((sent) => socket.write(text, 'latin1', () => sent(socket)));
const hear = async (socket) => (await once(socket, 'data')) && socket;
const tunnel = async (tcp, port) => hear(await say(tcp, `CONNECT 127.0.0.1:${port} HTTP/1.1\r\n\r\n`));

test(`${CONNECTIONS} connections that end in every bad way leave no socket, timer or pending exchange`, {
  timeout: 300_000,
}, async () => {
  const { proxy, plain, secure, closed, h2, visit, expectNothingLeft } = await setUp();
  const secureContext = createSecureContext({ ca: proxy.engine.ca.pem });
  const tls = async (tcp, port, options) => {
    const socket = connectTls({ socket: await tunnel(tcp, port), host: '127.0.0.1', secureContext, ...options }).on(
      'error',
      () => {},
    );
    await once(socket, 'secureConnect');
    return socket;
  };
  const paths = Object.keys(REPLIES).flatMap((reply) =>
    ['close', 'reset', 'stay'].map((ending) => `/${reply}/${ending}`),
  );
  const ask = async (socket, text) =>
    text.includes('/silent/stay') ? say(socket, text) : hear(await say(socket, text));
  const cheap = [
    async () => {},
    (tcp) => say(tcp, 'GET http://127.0.0.1/ HT'),
    (tcp) => say(tcp, '\x16\x03\x01\x02\x00\x01'),
    (tcp) => ask(tcp, '\x00junk'),
    (tcp) => ask(tcp, proxied(closed)),
    (tcp) => say(tcp, proxied(plain, { path: '/ok/stay' })),
    (tcp) =>
      say(tcp, `${proxied(plain, { method: 'PUT', path: '/silent/stay', headers: 'Content-Length: 9\r\n' })}half`),
    (tcp) => say(tcp, `CONNECT 127.0.0.1:${plain} HTTP/1.1\r\n\r\n`),
    (tcp) => tunnel(tcp, closed),
    async (tcp) => say(await tunnel(tcp, closed), '\x00opaque'),
    async (tcp) => say(await tunnel(tcp, plain), 'PRI * HTTP/2.0\r\n\r\nSM\r\n\r\njunk that is no frame'),
    ...paths.map((path) => (tcp) => ask(tcp, proxied(plain, { path }))),
    ...paths.map((path) => async (tcp) => ask(await tunnel(tcp, plain), `\x00${path}\n`)),
  ];
  const costly = [
    (tcp) => tls(tcp, secure),
    (tcp) => tls(tcp, closed),
    (tcp) => tls(tcp, secure, { secureContext: createSecureContext({ ca: [] }) }),
    async (tcp) => {
      connectTls({ socket: await tunnel(tcp, secure), secureContext }).on('error', () => {});
      await new Promise(setImmediate);
    },
    ...paths.map((path) => async (tcp) => ask(await tls(tcp, secure), `GET ${path} HTTP/1.1\r\n\r\n`)),
    ...['/close', '/reset', '/stay'].map((path) => async (tcp) => {
      const socket = await tls(tcp, h2, { ALPNProtocols: ['h2'] });
      const session = connectHttp2('https://localhost', { createConnection: () => socket }).on('error', () => {});
      const stream = session.request({ ':method': 'POST', ':path': path }).on('error', () => {});
      await new Promise((done) => stream.on('data', done).on('close', done));
      return socket;
    }),
  ];
  let started = 0;
  const worker = async () => {
    while (started < CONNECTIONS) {
      const turn = started++;
      const [plays, round] = turn % 20 ? [cheap, turn] : [costly, turn / 20];
      await visit(plays[round % plays.length], Math.floor(round / plays.length) % 2 ? 'reset' : 'close');
    }
  };
  expect(await expectNothingLeft(() => Promise.all(Array.from({ length: AT_ONCE }, worker)))).toBeGreaterThan(
    CONNECTIONS / 2,
  );
});

test('mutated requests in a tunnel and at the port leave nothing behind, and the proxy serving', {
  timeout: 120_000,
}, async () => {
  const { proxy, plain, visit, expectNothingLeft } = await setUp();
  const tails = [
    'Content-Length: 2\r\n\r\nhiGET /ok/stay HTTP/1.1\r\n\r\n',
    'Transfer-Encoding: chunked\r\nExpect: 100-continue\r\n\r\n2\r\nhi\r\n0\r\nA: 1\r\n\r\n',
    'Upgrade: websocket\r\n\r\n\x81\xff',
  ];
  const edits = fc.array(
    fc.tuple(fc.nat(90), fc.nat(2), fc.constantFrom('', '\r', '\n', ' ', ':', '9', '\0', '\xff', '\r\n\r\n')),
    { maxLength: 3 },
  );
  const cases = fc.sample(
    fc.tuple(fc.constantFrom('/ok/stay', '/ws/stay', '/cut/close'), fc.constantFrom(...tails), edits, fc.boolean()),
    { seed: 3, numRuns: 400 },
  );
  await expectNothingLeft(async () => {
    for (const [path, tail, changes, tunnelled] of cases) {
      // The address is never mutated, so that nothing but the test's own origin is dialled.
      const rest = changes.reduce(
        (text, [at, drop, add]) => text.slice(0, at) + add + text.slice(at + drop),
        `${path.slice(1)} HTTP/1.1\r\n${tail}`,
      );
      const text = tunnelled
        ? `CONNECT 127.0.0.1:${plain} HTTP/1.1\r\n\r\nPOST /${rest}`
        : `POST http://127.0.0.1:${plain}/${rest}`;
      await visit((tcp) => once(tcp.end(text, 'latin1').resume(), 'close'), 'close');
    }
  });
  expect(await (await proxy.plain()).send(proxied(plain, { path: '/ok/stay' })).message()).toBe(OK);
});
