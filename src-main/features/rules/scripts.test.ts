import { once } from 'node:events';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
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
