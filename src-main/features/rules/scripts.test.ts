import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { scratchFolder } from '../../base/testing/core.ts';
import { httpOrigin, rule, withRules } from './testing/rig.ts';

const scripted = (source: string, fields = {}) => withRules([rule('', { type: 'script', source, ...fields })]);

test('a script edits both sides, keeps state and writes to the console', async () => {
  const origin = await httpOrigin((_, response) =>
    response.setHeader('content-encoding', 'gzip').end(gzipSync('{"a":1}')),
  );
  const { send, engine } = await scripted(`
    const onRequest = (request) => {
      state.count = (state.count ?? 0) + 1;
      request.headers.set('X-Auth', btoa('a\\0b') + atob('IQ=='));
      request.url += '?n=' + state.count;
      request.body += '!';
    };
    async function onResponse(response, request) {
      response.json.asked = await request.body;
      console.log('status', { is: response.status });
    }`);
  await send(origin.url, { body: 'x' });
  expect(String(gunzipSync((await send(origin.url, { body: 'é' })).bytes))).toBe('{"a":1,"asked":"é!"}');
  expect(origin.seen[1]).toMatchObject({ url: '/?n=2', headers: { 'x-auth': 'YQBi!', 'content-length': '3' } });
  expect(await engine.call('rules.console')).toMatchObject([{ text: 'status {"is":200}' }, { exchangeId: 2 }]);
});

test('a script that only reads leaves the exchange unchanged, and one that returns a response answers', async () => {
  const origin = await httpOrigin((_, response) => response.end('{ "id": 9007199254740993 }'));
  const { send, ended } = await scripted(`
    function onRequest({ url }) { if (url.endsWith('/mock')) return { status: 201, headers: { A: 1 }, json: [1] }; }
    function onResponse(response) { response.json.id; }`);
  expect((await send(origin.url)).text).toBe('{ "id": 9007199254740993 }');
  expect(await send(`${origin.url}/mock`)).toMatchObject({ status: 201, text: '[1]', headers: { a: '1' } });
  expect((await ended(2))[0].changes).toBeUndefined();
});

test.each([
  ['throws', '\nnull.x', /TypeError.*\(line 2\)/],
  ['loops', 'for (;;) try { for (;;); } catch {}', /ran for more than/],
  ['loops in promises', 'return (async () => { for (;;) await 0; })()', /ran for more than/],
  ['loops in a regex', '/(a+)+$/.test("a".repeat(60) + "b")', /ran for more than/],
  ['recurses', '(function f() { f(); })()', /stack/],
  ['hoards memory', 'const all = []; for (;;) all.push(new ArrayBuffer(5e7))', /memory/],
  ['never settles', 'return new Promise(() => {})', /nothing can settle/],
  ['reaches for Node', 'require("fs")', /'require' is not defined/],
  ['splits a header', 'request.headers.set("a", "b\\r\\nc: d")', /line break/],
])('a script that %s fails its own exchange and no other', async (kind, fault, message) => {
  const origin = await httpOrigin();
  const source = `function onRequest(request) { if (request.url.endsWith('/bad')) { ${fault} } }`;
  const { send } = await scripted(source, { timeoutMs: kind.startsWith('loops') ? 1000 : 20_000 });
  const [bad, good] = await Promise.all([send(`${origin.url}/bad`), send(origin.url)]);
  expect(bad).toMatchObject({ status: 502, text: expect.stringMatching(message) });
  expect([good.text, (await send(origin.url)).text]).toEqual(['ok', 'ok']);
});

test('scripts in a loop hold up no other exchange', async () => {
  const origin = await httpOrigin();
  const source = "function onRequest({ url }) { while (url.endsWith('/loop')); }";
  const { send, recorded } = await scripted(source, { timeoutMs: 30_000 });
  for (const _ of [1, 2]) send(`${origin.url}/loop`).catch(() => {});
  await expect.poll(recorded).toHaveLength(2);
  expect((await send(origin.url)).text).toBe('ok');
  expect((await recorded()).slice(0, 2)).toMatchObject([{ state: 'pending' }, { state: 'pending' }]);
});

test('onMessage edits and drops WebSocket messages', async () => {
  const origin = await httpOrigin();
  new WebSocketServer({ server: origin.server }).on('connection', (socket) =>
    socket.on('message', (data) => socket.send(`echo ${data}`)),
  );
  const proxy = await scripted(`function onMessage(message) {
    if (message.data === 'drop') return null;
    if (message.from === 'client') message.json.n++;
  }`);
  const tunnel = await proxy.tunnel(`127.0.0.1:${origin.port}`);
  const socket = new WebSocket(`ws://127.0.0.1:${origin.port}`, { createConnection: () => tunnel.resume() });
  onTestFinished(() => socket.terminate());
  await once(socket, 'open');
  socket.send('drop');
  socket.send('{"n":1}');
  expect(String((await once(socket, 'message'))[0])).toBe('echo {"n":2}');
});

test('a script with a syntax error or no hook is refused when it is saved', async () => {
  const { engine } = await withRules([]);
  const save = (source) => engine.call('rules.save', { rule: rule('', { type: 'script', source }) });
  await expect(save('\n\nfunction onRequest( {{')).rejects.toThrow(/SyntaxError.*line 3/);
  await expect(save('function onrequest() {}')).rejects.toThrow('defines none');
  expect((await engine.call('rules.state')).rules).toEqual([]);
});

test('overlapping calls lose no change to state, and log once each', async () => {
  const { send, engine } = await scripted(
    `function onRequest() {
      const n = state.n ?? 0;
      for (const until = Date.now() + 100; Date.now() < until; );
      state.n = n + 1;
      console.log(state.n);
      return { body: String(state.n) };
    }`,
    { timeoutMs: 30_000 },
  );
  const replies = await Promise.all(Array.from({ length: 10 }, () => send('http://a.test/')));
  expect(replies.map(({ text }) => Number(text)).sort((a, b) => a - b)).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
  expect(await engine.call('rules.console')).toHaveLength(10);
}, 60_000);

test('scripts share `shared` and not `state`, unless they declare their own', async () => {
  const script = (path, source) => rule(`path=/${path}`, { type: 'script', source });
  const { send, engine } = await withRules([
    script('set', 'function onRequest() { shared.token = state.own = "t"; return {}; }'),
    script('get', 'const onRequest = () => ({ json: [shared, state] })'),
    script('own', 'var shared = 5; const onRequest = () => ({ json: shared })'),
  ]);
  const ask = async (path) => (await send(`http://a.test/${path}`)).text;
  expect([await ask('set'), await ask('own'), await ask('get')]).toEqual(['', '5', '[{"token":"t"},{}]']);
  await engine.call('rules.resetHits');
  expect(await ask('get')).toBe('[{},{}]');
});

test('a script in a file is reloaded with its state, and a broken one leaves the last version running', async () => {
  const path = join(scratchFolder(), 'mock.js');
  const write = (word) =>
    writeFileSync(path, `const onRequest = () => ({ body: '${word}' + (state.n = (state.n ?? 0) + 1) })`);
  write('a');
  const { send, ended } = await withRules([rule('', { type: 'script', path })]);
  const ask = async () => (await send('http://a.test/')).text;
  expect(await ask()).toBe('a1');
  write('b');
  expect(await ask()).toBe('b2');
  write("'");
  expect(await ask()).toBe('b3');
  expect((await ended(3))[2].notes[0].message).toMatch(/earlier version.*mock\.js.*SyntaxError/);
  writeFileSync(path, 'function onResponse(response) { response.status = 418; }');
  expect((await send((await httpOrigin()).url)).status).toBe(418);
});

test('headers work as a plain object too, and an edit with no effect is noted', async () => {
  const origin = await httpOrigin();
  const { send, ended } = await scripted(`
    function onRequest(request) {
      request.headers['X'] = request.headers['x-in'] + ('X-IN' in request.headers);
      delete request.headers.Cookie;
      request.headers = { ...request.headers, Y: 2 };
      request.path = '/other';
    }
    function onResponse(response, request) { response.statusCode = 500; request.method = 'PUT'; return 'text'; }`);
  await send(origin.url, { headers: { 'X-In': '1', Cookie: 'a=b' } });
  expect(origin.seen[0].headers).toMatchObject({ x: '1true', y: '2', 'x-in': '1' });
  expect(origin.seen[0].headers.cookie).toBeUndefined();
  expect((await ended())[0].notes.map(({ message }) => message).join()).toMatch(
    /request\.path.*request in onResponse.*returned text.*response\.statusCode/,
  );
});

test('what a script does not change in JSON keeps its digits', async () => {
  const origin = await httpOrigin((_, response) =>
    response.end('{ "id": 9007199254740993, "n": 1, "list": [{"a": 1.0}, {"id": 9007199254740995, "b": 5.0}] }\n'),
  );
  const { send } = await scripted('function onResponse({ json }) { json.n++; json.list.shift(); }');
  expect((await send(origin.url)).text).toBe(
    '{ "id": 9007199254740993, "n": 2, "list": [{"id": 9007199254740995, "b": 5.0}] }\n',
  );
});
