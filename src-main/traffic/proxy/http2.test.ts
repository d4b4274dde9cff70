import { createHash, randomBytes } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { connect, constants } from 'node:http2';
import { connect as connectTcp } from 'node:net';
import { describe, expect, test } from 'vitest';
import { trusted } from '../../../certs/index.ts';
import { LiveConnection } from '../../exchange/live-connection.ts';
import { OriginPool } from '../../net/origins/pool.ts';
import { Http1Server } from './http1-server.ts';
import { http2Origin, rawOrigin } from './testing/origins.ts';
import { owned, Peer } from './testing/peer.ts';
import { loopbackLookup, testProxy } from './testing/rig.ts';
import { shorten } from './testing/waits.ts';

/** What became of a client's stream. */
async function outcome(stream) {
  const result = { pieces: [], interim: [] };
  stream.on('error', () => {}).on('data', (piece) => result.pieces.push(piece));
  stream.on('headers', (headers) => result.interim.push(headers[':status']));
  stream.on('response', (headers, _flags, raw) => Object.assign(result, { headers, raw, status: headers[':status'] }));
  stream.on('trailers', (trailers) => Object.assign(result, { trailers }));
  await new Promise((closed) => stream.on('close', closed));
  const bytes = Buffer.concat(result.pieces);
  return { ...result, bytes, body: bytes.toString('latin1'), reset: stream.rstCode };
}

async function through(onStream, options) {
  const [proxy, origin] = [await testProxy(), await http2Origin(onStream, options)];
  return { proxy, origin, session: await proxy.http2(origin.port) };
}

const ok = (stream) => {
  stream.respond({ ':status': 200 });
  stream.end('ok');
};

test('headers keep their order, interim replies and trailers pass, and no date is added', async () => {
  let seen;
  const { proxy, session } = await through((stream, _, raw) => {
    seen = raw;
    stream.additionalHeaders({ ':status': 103, link: '</a>' });
    stream.respond(
      { ':status': 201, z: '1', 'set-cookie': ['a', 'b'], a: 'voil\xc3\xa0', 'content-length': 2 },
      { sendDate: false, waitForTrailers: true },
    );
    stream.on('wantTrailers', () => stream.sendTrailers({ sum: '7' })).end('ok');
  });
  const headers = {
    ':path': '/p',
    ':scheme': 'https',
    ':method': 'GET',
    ':authority': 'localhost',
    z: '1',
    cookie: ['a=1', 'b=2'],
    a: '2',
  };
  const result = await outcome(session.request(headers));
  expect(seen).toEqual([
    ':path',
    '/p',
    ':scheme',
    'https',
    ':method',
    'GET',
    ':authority',
    'localhost',
    'z',
    '1',
    'cookie',
    'a=1',
    'cookie',
    'b=2',
    'a',
    '2',
  ]);
  expect(result).toMatchObject({ interim: [103], body: 'ok', trailers: { sum: '7' }, reset: 0 });
  expect(result.raw).toEqual([
    ':status',
    '201',
    'z',
    '1',
    'set-cookie',
    'a',
    'set-cookie',
    'b',
    'a',
    'voil\xc3\xa0',
    'content-length',
    '2',
  ]);
  const [exchange] = await proxy.ended();
  expect(exchange).toMatchObject({
    state: 'done',
    url: 'https://localhost/p',
    responseTrailers: [['sum', '7']],
    received: 'ok',
  });
  expect(exchange.changes).toBeUndefined();
});

test('a request may have trailers and a thousand headers', async () => {
  const { proxy, session } = await through(
    (stream, _, raw) => {
      stream
        .resume()
        .on('trailers', (trailers) => stream.respond({ ':status': 204, count: raw.length / 2, sum: trailers.sum }));
    },
    { maxHeaderListPairs: 2000 },
  );
  const many = Object.fromEntries(Array.from({ length: 1000 }, (_, i) => [`h${i}`, 'v']));
  const stream = session.request({ ':method': 'POST', ...many }, { waitForTrailers: true });
  stream.on('wantTrailers', () => stream.sendTrailers({ sum: '7' })).end('hi');
  expect((await outcome(stream)).headers).toMatchObject({ count: '1004', sum: '7' });
  expect(await proxy.ended()).toMatchObject([{ sent: 'hi', requestTrailers: [['sum', '7']] }]);
});

test('many large streams flow both ways at once, on one connection, past one that is not read', async () => {
  const { proxy, session } = await through((stream) => {
    stream.respond({ ':status': 200 });
    stream.pipe(stream);
  });
  const upload = randomBytes(1_500_000);
  const post = () => session.request({ ':method': 'POST' }).end(upload);
  const unread = post().pause();
  const digest = (bytes) => createHash('sha1').update(bytes).digest('hex');
  const results = await Promise.all(Array.from({ length: 12 }, async () => digest((await outcome(post())).bytes)));
  expect(results).toEqual(Array(12).fill(digest(upload)));
  expect(digest((await outcome(unread.resume())).bytes)).toBe(digest(upload));
  const exchanges = await proxy.ended(13);
  expect(new Set(exchanges.map(({ originConnectionId, state }) => `${originConnectionId} ${state}`)).size).toBe(1);
  expect(exchanges.filter(({ reused }) => !reused)).toHaveLength(1);
});

describe('a reset', () => {
  test.each([constants.NGHTTP2_CANCEL, constants.NGHTTP2_ENHANCE_YOUR_CALM])(
    'by the origin in mid-body reaches the client with code %i',
    async (code) => {
      let served;
      const { proxy, session } = await through((stream) => {
        served = stream;
        stream.respond({ ':status': 200 }, { waitForTrailers: true });
        stream.write('half');
      });
      const stream = session.request({ ':path': '/' }).once('data', () => served.close(code));
      expect(await outcome(stream)).toMatchObject({ body: 'half', reset: code });
      expect(await proxy.ended()).toMatchObject([
        { received: 'half', failure: { code: 'origin-reset', side: 'origin' } },
      ]);
    },
  );

  test.each(['GET', 'POST'])('by the client of a %s reaches the origin, and spares the connection', async (method) => {
    const { proxy, origin, session } = await through((stream, headers) => headers[':path'] === '/next' && ok(stream));
    const stream = session.request({ ':method': method }, { waitForTrailers: method === 'POST' }).on('error', () => {});
    const [served] = await once(origin.server, 'stream');
    stream.close(constants.NGHTTP2_CANCEL);
    await once(served.resume(), 'close');
    expect(served.rstCode).toBe(constants.NGHTTP2_CANCEL);
    expect((await outcome(session.request({ ':path': '/next' }))).body).toBe('ok');
    expect(await proxy.ended(2)).toMatchObject([
      { failure: { code: 'client-gave-up', message: 'The client cancelled the request.' } },
      { reused: true },
    ]);
  });

  test('is not what follows when the origin drops its connection in mid-body', async () => {
    const sockets = [];
    const [proxy, origin] = [
      await testProxy(),
      await http2Origin((stream) => stream.respond({ ':status': 200 }) ?? stream.write('half')),
    ];
    origin.server.on('connection', (socket) => sockets.push(socket));
    const session = await proxy.http2(origin.port);
    const stream = session.request({ ':path': '/' }).once('data', () => sockets[0].destroy());
    expect([(await outcome(stream)).body, session.closed || session.destroyed]).toEqual(['half', true]);
    expect((await proxy.ended())[0].failure).toMatchObject({
      side: 'origin',
      message: expect.stringContaining('middle'),
    });
  });

  test('or a close follows for every POST when the origin drops its connection with replies still being written', async () => {
    const proxy = await testProxy();
    const origin = await http2Origin((stream, headers) => {
      const { session } = stream;
      stream.resume().respond({ ':status': 200 }, { waitForTrailers: true });
      stream.write(Buffer.alloc(Number(headers[':path'].slice(1))), () => setTimeout(() => session.destroy(), 10));
    });
    for (let round = 0; round < 5; round++) {
      const session = await proxy.http2(origin.port);
      const post = (_, at) =>
        outcome(session.request({ ':method': 'POST', ':path': `/${20_000 + at * 30_011}` }).end('x'));
      await Promise.all(Array.from({ length: 12 }, post));
    }
    expect((await proxy.ended(60)).map(({ failure }) => failure?.side)).toEqual(Array(60).fill('origin'));
  });

  test('that refuses a stream reaches the client, which decides whether to try again', async () => {
    const { proxy, session } = await through((stream) => stream.close(constants.NGHTTP2_REFUSED_STREAM));
    const { reset } = await outcome(session.request({ ':method': 'POST' }).end('once'));
    expect(reset).toBe(constants.NGHTTP2_REFUSED_STREAM);
    expect((await proxy.ended())[0].failure.message).toContain('without acting on it');
  });
});

test('GOAWAY reaches the client, open streams finish, and then its connection closes', async () => {
  const { proxy, origin, session } = await through(() => {});
  const first = outcome(session.request({ ':path': '/held' }));
  const [held] = await once(origin.server, 'stream');
  held.session.goaway(0, 1, Buffer.from('restarting'));
  const [code, last, debug] = await once(session, 'goaway');
  expect([code, last, String(debug)]).toEqual([0, 1, 'restarting']);
  const closed = once(session, 'close');
  ok(held);
  expect((await first).body).toBe('ok');
  await closed;
  expect(await proxy.ended()).toMatchObject([
    { state: 'done', originConnection: { http2: { peerGoaway: { debug: 'restarting' } } } },
  ]);
});

test('a quiet stream outlives the idle limit, and then its connection does not', async () => {
  shorten({ idle: 300 });
  const { session } = await through((stream) => setTimeout(ok, 800, stream));
  expect((await outcome(session.request({ ':path': '/' }))).body).toBe('ok');
  await once(session, 'close');
});

test.each(['in a tunnel', 'at the proxy port'])('cleartext HTTP/2 with prior knowledge is read %s', async (where) => {
  const [proxy, origin] = [await testProxy(), await http2Origin(ok, { cleartext: true })];
  const socket = where === 'in a tunnel' ? await proxy.tunnel(`localhost:${origin.port}`) : await proxy.dial();
  // This gives the origin, which greets as soon as it is dialled, time to speak first.
  await new Promise((resolve) => setTimeout(resolve, 100));
  const session = owned(connect(`http://localhost:${origin.port}`, { createConnection: () => socket }));
  expect((await outcome(session.request({ ':path': '/a' }))).body).toBe('ok');
  expect(await proxy.ended()).toMatchObject([
    { url: `http://localhost:${origin.port}/a`, response: { version: 'HTTP/2' } },
  ]);
});

describe('an HTTP/2 client and an HTTP/1.1 origin', () => {
  /** The origin is too slow to be mirrored, so the client is given HTTP/2. */
  async function mismatched() {
    shorten({ mirror: 0 });
    const gate = new EventEmitter();
    const opened = once(gate, 'open');
    const proxy = await testProxy({ lookup: (...query) => void opened.then(() => loopbackLookup(...query)) });
    const origin = await rawOrigin({ tls: true });
    const session = await proxy.http2(origin.port);
    gate.emit('open');
    return { proxy, origin, session };
  }

  test('get a request with its host, one cookie and a framing', async () => {
    const { origin, session } = await mismatched();
    const stream = session.request({ ':method': 'POST', ':path': '/p', cookie: ['a=1', 'b=2'] }).on('error', () => {});
    const peer = await origin.accept();
    expect(await peer.head()).toBe(
      `POST /p HTTP/1.1\r\nHost: localhost:${origin.port}\r\ncookie: a=1; b=2\r\nTransfer-Encoding: chunked\r\n\r\n`,
    );
    stream.end('hi');
    expect(await peer.read('0\r\n\r\n')).toBe('2\r\nhi\r\n0\r\n\r\n');
  });

  test('get a reply in the nearest form that HTTP/2 allows, with each difference marked', async () => {
    const { proxy, origin, session } = await mismatched();
    const odd =
      'Connection: X-Hop\r\nX-Hop: 1\r\nKeep-Alive: 5\r\nETag: a\r\nEtag: b\r\nMy Name: 1\r\nconstructor: c\r\nNul: a\0b\r\nTransfer-Encoding: chunked';
    origin.answerAll(`HTTP/1.1 999 Denied\r\n${odd}\r\n\r\n2\r\nok\r\n0\r\nSum: 7\r\n\r\n`);
    const result = await outcome(session.request({ ':path': '/' }));
    expect(result).toMatchObject({
      raw: [':status', '999', 'etag', 'a', 'etag', 'b', 'constructor', 'c', 'nul', 'a b'],
      body: 'ok',
      trailers: { sum: '7' },
    });
    const [{ response, changes }] = await proxy.ended();
    expect(response.raw).toContain('999 Denied');
    expect(changes.map(({ message }) => message).join('\n')).toMatch(/translated.*My Name.*nul/s);
  });

  test('get a connection for each stream in flight', async () => {
    const { origin, session } = await mismatched();
    const results = Promise.all(['/1', '/2', '/3'].map((path) => outcome(session.request({ ':path': path }))));
    const peers = [await origin.accept(), await origin.accept(), await origin.accept()];
    for (const peer of peers) peer.end(`HTTP/1.0 200 OK\r\n\r\n${(await peer.head())[5]}`);
    expect((await results).map(({ body }) => body)).toEqual(['1', '2', '3']);
  });
});

test('an HTTP/1.1 request reaches an HTTP/2 origin, and its reply comes back with a framing and trailers', async () => {
  let seen;
  const origin = await http2Origin((stream, _, raw) => {
    seen = raw;
    stream.respond({ ':status': 404, a: '1' }, { sendDate: false, waitForTrailers: true });
    stream.on('wantTrailers', () => stream.sendTrailers({ sum: '7' })).pipe(stream);
  }, trusted());
  const proxy = await testProxy();
  // A proxied client's origin is never offered more than the client speaks, so this one is served by hand.
  const { engine } = proxy;
  const front = await rawOrigin();
  const client = new Peer(owned(connectTcp(front.port, '127.0.0.1')));
  const connection = new LiveConnection(engine.captures.recorder, 'client');
  connection.adopt((await front.accept()).socket);
  const origins = new OriginPool(engine.upstream.dialer, { alpn: ['h2'] });
  const destination = { scheme: 'https', host: 'localhost', port: origin.port };
  new Http1Server(
    { recorder: engine.captures.recorder, pipeline: engine.pipeline },
    connection,
    { scheme: 'https', authority: '', origins, route: ({ head }) => ({ head, destination }) },
    [],
  );

  client.send(
    'PUT /p HTTP/1.1\r\nHost: a.test\r\nConnection: keep-alive\r\nX-Mixed: 1\r\nTE: gzip, trailers\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nhi\r\n0\r\n\r\n',
  );
  expect(await client.read('sum: 7\r\n\r\n')).toBe(
    'HTTP/1.1 404 Not Found\r\na: 1\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nhi\r\n0\r\nsum: 7\r\n\r\n',
  );
  expect(seen).toEqual([
    ':method',
    'PUT',
    ':authority',
    'a.test',
    ':scheme',
    'https',
    ':path',
    '/p',
    'x-mixed',
    '1',
    'te',
    'trailers',
  ]);
});

test('a reply is delivered though a small upload never comes, and its send is timed', async () => {
  const { proxy, session } = await through(ok);
  const stream = session.request({ ':method': 'POST', 'content-length': 2 }).on('error', () => {});
  const [{ ':status': status }] = await once(stream, 'response');
  expect(status).toBe(200);
  await expect.poll(async () => (await proxy.recorded())[0].timings.send).toBeDefined();
});

describe('with an origin that is played frame by frame,', () => {
  function frame(type, flags, payload, stream = 1) {
    const head = Buffer.from([0, payload.length >> 8, payload.length & 255, type, flags, 0, 0, 0, stream]);
    return head.toString('latin1') + payload;
  }
  const literal = ([name, value]) =>
    `\0${String.fromCharCode(name.length)}${name}${String.fromCharCode(value.length)}${value}`;
  const headers = (status, more = {}) =>
    frame(
      1,
      4,
      Object.entries({ ':status': status, ...more })
        .map(literal)
        .join(''),
    );
  const data = (text, last = false) => frame(0, Number(last), text);

  async function asked() {
    const [proxy, origin] = [await testProxy(), await rawOrigin({ tls: { ALPNProtocols: ['h2'] } })];
    const session = await proxy.http2(origin.port);
    const stream = owned(session.request());
    const peer = await origin.accept();
    // The type, flags and stream of the request's HEADERS frame.
    await peer.read('\x01\x05\0\0\0\x01');
    return { proxy, stream, peer: peer.send(frame(4, 0, '', 0) + frame(4, 1, '', 0)) };
  }

  test.each([{}, { 'content-length': '800000' }])(
    'a slow client gets all of a reply that the close follows: %j',
    async (more) => {
      const { proxy, stream, peer } = await asked();
      peer.end(headers('200', more) + data('x'.repeat(16_000)).repeat(50) + data('', true));
      await peer.rest();
      const { bytes, reset } = await outcome(stream);
      expect([bytes.length, reset]).toEqual([800_000, 0]);
      expect(await proxy.ended()).toMatchObject([{ state: 'done' }]);
    },
  );

  test('a body that is cut with NO_ERROR is not taken for a whole one', async () => {
    const { proxy, stream, peer } = await asked();
    const result = outcome(stream);
    peer.send(headers('200') + data('part'));
    await once(stream, 'data');
    peer.send(frame(3, 0, '\0\0\0\0'));
    expect(await result).toMatchObject({ body: 'part', reset: constants.NGHTTP2_NO_ERROR });
    expect(await proxy.ended()).toMatchObject([{ failure: { code: 'origin-reset' } }]);
  });

  test('a client that closes its connection is the side that is named', async () => {
    const [proxy, origin] = [await testProxy(), await rawOrigin({ tls: { ALPNProtocols: ['h2'] } })];
    const client = await proxy.https(origin.port, { ALPNProtocols: ['h2'] });
    const request = { ':method': 'GET', ':scheme': 'https', ':authority': 'localhost', ':path': '/' };
    client.send(
      `PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n${frame(4, 0, '', 0)}${frame(1, 5, Object.entries(request).map(literal).join(''))}`,
    );
    await (await origin.accept()).read('\x01\x05\0\0\0\x01');
    client.end();
    expect(await proxy.ended()).toMatchObject([{ failure: { code: 'client-gave-up' } }]);
  });
});

test('CONNECT to the proxy over HTTP/2 is refused with a sentence', async () => {
  const [proxy, origin] = [await testProxy(), await rawOrigin()];
  const session = owned(connect(`http://127.0.0.1:${proxy.port}`));
  const result = await outcome(
    session.request({ ':method': 'CONNECT', ':authority': `localhost:${origin.port}` }).end(),
  );
  expect(result).toMatchObject({ status: 400, body: expect.stringContaining('tunnels over HTTP/2') });
});
