import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { digestOrigin, LOGIN } from '../../traffic/client/testing/servers.ts';
import { http2Origin, rawOrigin } from '../../traffic/proxy/testing/origins.ts';
import { proxied, testProxy } from '../../traffic/proxy/testing/rig.ts';
import { bodyLack } from './captured.ts';
import { ALL_BYTES, bodyOf, composerRig } from './testing/rig.ts';

const GZIPPED = gzipSync('{"a":1}', { level: 9 }).toString('latin1');
const MULTIPART = `--b\r\ncontent-disposition: form-data; name="a"\r\n\r\none\r\n--b\r\ncontent-type: image/png\r\ncontent-disposition: form-data; name="f"; filename="f.png"\r\n\r\n${ALL_BYTES}\r\n--b--\r\n`;

const REQUESTS = {
  none: ['COPY /a/../%7e?x=%2f&&y[]=caf\xe9', ['x-b: 1', 'X-B: caf\xe9', 'Empty: ', 'X-U: \xe2\x98\x83']],
  json: ['POST /', ['content-length: 7', 'Content-Encoding: identity', 'Content-Type: application/json'], '{"a":1}'],
  gzip: ['POST /', ['Content-Type: application/json', 'Content-Encoding: gzip'], GZIPPED],
  latin1: ['PUT /', ['Content-Type: text/plain; charset=iso-8859-1'], 'caf\xe9\r\n'],
  marked: ['PUT /', [], '\xef\xbb\xbfhello'],
  form: ['POST /', ['Content-Type: application/x-www-form-urlencoded'], 'a=%7e+b&c'],
  binary: ['PUT /', [], ALL_BYTES],
  multipart: ['POST /', ['Content-Type: multipart/form-data; boundary=b'], MULTIPART],
};

test('a replay, and a draft that was not touched, send the captured bytes and name their original', async () => {
  const { call, capture, send, seen } = await composerRig();
  for (const [kind, request] of Object.entries(REQUESTS)) {
    const captured = await capture(...request);
    const replayed = await send(captured);
    const edited = await send({ draft: (await call('composer.edit', captured)).draft });
    const [first, ...again] = seen.splice(0);
    expect(again, kind).toEqual([first, first]);
    expect(replayed.exchange).toMatchObject({ source: 'replay', parentId: captured.id });
    expect(edited.exchange).toMatchObject({ source: 'composer', parentId: captured.id });
  }
});

test('an edited body keeps its compression, its charset and its other parts', async () => {
  const { call, capture, send, seen } = await composerRig();
  async function resent(kind, edit) {
    const { draft } = await call('composer.edit', await capture(...REQUESTS[kind]));
    edit(draft.body);
    await send({ draft });
    return bodyOf(seen.at(-1));
  }
  const zipped = await resent('gzip', (body) => Object.assign(body, { text: body.text.replace('1', '22') }));
  expect(gunzipSync(Buffer.from(zipped, 'latin1')).toString()).toBe('{"a":22}');
  expect(await resent('latin1', (body) => Object.assign(body, { text: `ü${body.text}` }))).toBe('\xfccaf\xe9\r\n');
  const parts = await resent('multipart', (body) => Object.assign(body.parts[0], { value: 'two' }));
  expect(parts).toContain('name="a"\r\n\r\ntwo\r\n--b\r\n');
  expect(parts).toContain(
    `content-type: image/png\r\ncontent-disposition: form-data; name="f"; filename="f.png"\r\n\r\n${ALL_BYTES}\r\n--b--`,
  );
});

test('Host follows an edited URL, from its place', async () => {
  const { call, capture, send, seen, origin } = await composerRig();
  const { draft } = await call('composer.edit', await capture('GET /a', ['A: 1']));
  await send({ draft: { ...draft, url: `http://localhost:${origin.port}/b` } });
  expect(seen.at(-1)).toBe(`GET /b HTTP/1.1\r\nHost: localhost:${origin.port}\r\nA: 1\r\n\r\n`);
});

test('an HTTP/2 request is replayed and resent as HTTP/2, and copied with one cookie header', async () => {
  const { engine, http2, ended } = await testProxy();
  const seen = [];
  const { port } = await http2Origin(async (stream, _, raw) => {
    seen.push({ raw, body: await text(stream) });
    stream.respond({ ':status': 204 }, { endStream: true });
  });
  const headers = { ':method': 'POST', ':path': '/a?b', cookie: ['a=1', 'b=2'], 'content-length': 2 };
  (await http2(port)).request(headers).resume().end('hi');
  const [{ id }] = await ended();
  const subject = { capture: 'live', id };
  await engine.call('composer.send', { run: 'a', subject });
  await engine.call('composer.send', { run: 'b', subject: await engine.call('composer.edit', subject) });
  const fields = seen.map(({ raw, body }) => [raw.slice(0, 8).sort(), raw.slice(8), body]);
  expect(fields).toEqual([fields[0], fields[0], fields[0]]);
  expect(await engine.call('composer.snippet', { subject, format: 'http' })).toContain('cookie: a=1; b=2\r\n');
  expect(await engine.call('composer.snippet', { subject, format: 'curl' })).toContain("-H 'cookie: a=1; b=2'");
});

test('a captured Digest request is replayed with a fresh answer', async () => {
  const { engine, plain, ended } = await testProxy();
  const { port, url, state } = await digestOrigin();
  await engine.call('credentials.save', { origin: url, ...LOGIN });
  const headers = 'Authorization: Digest username="Mufasa", nonce="spent", response="0"\r\nContent-Length: 2\r\n';
  await (await plain()).send(`${proxied(port, { method: 'PUT', host: 'localhost', headers })}hi`).head();
  const [{ id }] = await ended();
  const { exchange } = await engine.call('composer.send', { run: 'a', subject: { capture: 'live', id } });
  expect(exchange).toMatchObject({ response: { status: 200 }, bodies: { request: { size: 2 } } });
  expect(state.accepted).toHaveLength(1);
});

test.each(['localhost:1', 'other.invalid'])(
  'a request with Host: %s goes again to the address and TLS name that its client used',
  async (host) => {
    const { engine, https, ended } = await testProxy();
    const { port } = (await rawOrigin({ tls: true })).answerAll();
    await (await https(port)).send(`GET / HTTP/1.1\r\nHost: ${host}\r\n\r\n`).message();
    const captured = { capture: 'live', id: (await ended())[0].id };
    for (const subject of [captured, await engine.call('composer.edit', captured)])
      expect((await engine.call('composer.send', { run: 'a', subject })).exchange.response?.status).toBe(200);
    const command = await engine.call('composer.snippet', { subject: captured, format: 'curl' });
    expect(command).toContain(`https://localhost:${port}/`);
    expect(command).toContain(`Host: ${host}`);
  },
);

test('an edited POST that had no Content-Length gains one only with a body', async () => {
  const { engine, https, ended } = await testProxy();
  const { port } = (await rawOrigin({ tls: true })).answerAll();
  await (await https(port)).send(`POST / HTTP/1.1\r\nHost: localhost:${port}\r\n\r\n`).message();
  const { draft } = await engine.call('composer.edit', { capture: 'live', id: (await ended())[0].id });
  const sent = async (body) =>
    (await engine.call('composer.send', { run: 'a', subject: { draft: { ...draft, body } } })).exchange.request.headers;
  expect(await sent(draft.body)).toEqual([['Host', `localhost:${port}`]]);
  expect(await sent({ ...draft.body, type: 'text', text: 'a' })).toContainEqual(['Content-Length', '1']);
});

test('a request that found its server down is replayed with its body once the server is up', async () => {
  const { capture, send, seen, origin } = await composerRig();
  await once(origin.server.close(), 'close');
  const captured = await capture('POST /', [], 'again');
  await once(origin.server.listen(origin.port, '127.0.0.1'), 'listening');
  await send(captured);
  expect(seen.map(bodyOf)).toEqual(['again']);
});

test('a body that a file never held is refused', () => {
  const request = { headers: [['Content-Length', '9']] };
  for (const bodies of [{}, { request: { size: 9, stored: 0, missing: 'absent' } }])
    expect(bodyLack({ request, bodies, source: 'import' })).toBe("The request's body was never recorded.");
});

test('a replay keeps odd spacing and trailers', async () => {
  const { capture, send, seen } = await composerRig();
  await send(await capture('POST /', ['A:1 ', 'Transfer-Encoding: chunked'], '2\r\nhi\r\n0\r\nSum: 7\r\n\r\n'));
  expect(seen).toEqual([seen[0], seen[0]]);
});

test('a cut body is never replayed, and its draft says what is missing', async () => {
  const { call, capture, send, seen } = await composerRig();
  await call('settings.update', { captures: { maxBodyBytes: 4 } });
  const captured = await capture('POST /', [], '0123456789');
  await expect(send(captured)).rejects.toThrow(/Only 4 B of the request's 10 B body was recorded/);
  expect(seen).toHaveLength(1);
  expect(await call('composer.edit', captured)).toMatchObject({
    notes: [expect.stringContaining('Only 4 B')],
    draft: { body: { type: 'none' } },
  });
});

test('a line break is refused by the name of its field, and nothing is sent', async () => {
  const { send, host, seen } = await composerRig();
  const url = `http://${host}/`;
  await expect(send({ draft: { url, headers: [{ name: 'X-Id', value: 'a\r\nB: c' }] } })).rejects.toThrow('"X-Id"');
  await expect(send({ draft: { url: `${url}\nB: c` } })).rejects.toThrow('The URL holds a line break');
  await expect(send({ draft: { url, method: 'GET\n' } })).rejects.toThrow('The method holds a line break');
  expect(seen).toEqual([]);
});

test('a response can be read while recording is paused', async () => {
  const { call, send, host } = await composerRig();
  await call('captures.pause', { paused: true });
  const { ids } = await send({ draft: { url: host } });
  expect((await call('traffic.exchange', { capture: 'live', id: ids[0] })).exchange.response.status).toBe(200);
});
