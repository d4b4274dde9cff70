import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Validator } from '@seriousme/openapi-schema-validator';
import Ajv from 'ajv/dist/2020.js';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../../base/testing/core.ts';
import { withReader } from '../../../capture/store/capture-reader.ts';
import { nextEvent, testApi } from '../testing/rig.ts';

/** Calls routes as an outside program would, and holds each answer against the document that the API serves. */
async function start(handler?) {
  const rig = await testApi(handler);
  const authorization = `Bearer ${rig.server.token}`;
  const raw = (path, init = {}) => fetch(`${rig.server.api}/v1${path}`, { headers: { authorization }, ...init });
  const document = await (await raw('/openapi.json')).json();
  const ajv = new Ajv({ strict: false, validateFormats: false });
  const succeeded = new Set(['GET /openapi.json']);
  const hold = (schema, value, route) =>
    expect(ajv.validate({ ...schema, components: document.components }, value) || ajv.errors, route).toBe(true);

  async function ask(method: string, path: string, body?) {
    const fits = (template) => new RegExp(`^${template.replace(/\{\w+\}/g, '[^/]+')}(\\?|$)`).test(path);
    const template = Object.keys(document.paths).find(fits);
    const { responses, requestBody } = document.paths[template][method.toLowerCase()];
    const reply = await raw(path, { method, body: typeof body === 'object' ? JSON.stringify(body) : body });
    const { content } = responses[reply.ok ? reply.status : 'default'];
    if (reply.ok) succeeded.add(`${method} ${template}`);
    if (reply.ok && typeof body === 'object') hold(requestBody.content['application/json'].schema, body, path);
    if (!content) return undefined;
    const type = reply.headers.get('content-type');
    const { schema = {} } = content[type];
    if (type === 'text/event-stream') return reply.body.cancel();
    if (type !== 'application/json') return Buffer.from(await reply.arrayBuffer());
    const value = await reply.json();
    hold(schema, value, path);
    return reply.ok ? value : { status: reply.status, ...value.error };
  }
  return { ...rig, raw, ask, document, succeeded };
}

const TOKEN = 'k3Jd9sLq0Zx7Vb2Nm5Tg8Hy1';
const PIXEL = Buffer.from('89504e470d0a1a0a0000000d49484452', 'hex');

function site({ url }, response) {
  if (url === '/pixel') return response.writeHead(200, { 'content-type': 'image/png' }).end(PIXEL);
  if (url === '/stream') return response.writeHead(200, { 'content-type': 'text/event-stream' }).end('data: hi\n\n');
  if (url === '/private') return response.writeHead(401, { 'www-authenticate': 'Basic realm="x"' }).end();
  response.writeHead(200, { 'content-type': 'application/json', 'content-encoding': 'gzip' });
  response.end(gzipSync(JSON.stringify(url === '/login' ? { token: TOKEN } : { name: 'Zoë' })));
}

test('the OpenAPI document is valid, and every route in it answers as it says', { timeout: 120_000 }, async () => {
  const { ask, send, tapline, origin, document, succeeded } = await start(site);
  expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true });

  const { proxy } = await ask('GET', '/status');
  expect((await ask('GET', '/environment')).variables.https_proxy).toBe(proxy);
  await send('/login', { method: 'POST', body: 'user=a' });
  await send('/me', { headers: { authorization: `Bearer ${TOKEN}` } });
  await send('/pixel');
  await send('/stream');
  expect(await ask('GET', '/wait?filter=path%3D/stream&after=0')).toMatchObject({ id: 4 });
  expect(await ask('GET', '/exchanges?limit=1&order=newest')).toMatchObject({ exchanges: [{ id: 4 }], next: '4' });
  await ask('PATCH', '/exchanges/2', { color: 'red', comment: 'Look' });
  expect(await ask('GET', '/exchanges/2')).toMatchObject({ color: 'red', response: { body: '{"name":"Zoë"}' } });
  expect((await ask('GET', '/exchanges/2?maxBodyBytes=12')).response).toMatchObject({
    body: '{"name":"Zo',
    bodyNote: expect.stringContaining('first 12 B'),
  });
  expect((await ask('GET', '/exchanges/3')).response).toMatchObject({
    body: null,
    bodyBase64: PIXEL.toString('base64'),
  });
  expect(String(await ask('GET', '/exchanges/2/bodies/response'))).toBe('{"name":"Zoë"}');
  expect(await ask('GET', '/exchanges/2/bodies/response?raw=true')).toEqual(gzipSync('{"name":"Zoë"}'));
  expect(await ask('GET', '/exchanges/4/messages')).toMatchObject({ messages: [{ body: 'hi' }], total: 1 });
  expect(await ask('POST', '/trace', { value: TOKEN })).toMatchObject({ givenBy: { id: 1 }, ids: [2] });
  expect(await ask('POST', '/replay', { ids: [1, 2] })).toMatchObject({ ok: true, steps: [{ id: 1 }, { id: 2 }] });
  expect(await ask('POST', '/exchanges/1/replay')).toMatchObject({ parentId: 1, request: { body: 'user=a' } });
  expect((await ask('GET', '/findings')).findings).toBeInstanceOf(Array);
  expect(JSON.stringify(await ask('GET', '/export?redact=true'))).not.toContain(TOKEN);
  const exported = join(scratchFolder(), 'out.tapline');
  writeFileSync(exported, await ask('GET', '/export?format=tapline&filter=pixel'));
  expect(withReader(exported, (reader) => reader.count())).toBe(1);

  const rule = { match: 'path=/held', times: 1, actions: [{ type: 'breakpoint' }] };
  const [id] = (await ask('POST', '/rules', { rules: [{ actions: [{ type: 'respond', json: [1] }] }] })).ids;
  await ask('PUT', `/rules/${id}`, { rule });
  expect(await ask('GET', '/verification')).toMatchObject({ ok: false, unused: [{ times: 1 }] });
  await ask('GET', '/events');
  const events = tapline.events({ attend: true });
  await nextEvent(events, 'ready');
  const held = send('/held');
  await nextEvent(events, 'paused', (list) => list.length > 0);
  const [pause] = await ask('GET', '/paused');
  const { draft } = await ask('GET', `/paused/${pause.id}`);
  await ask('POST', `/paused/${pause.id}`, {
    decision: { action: 'continue', request: { ...draft, url: `${origin.url}/login` } },
  });
  expect((await held).status).toBe(200);
  expect(await ask('GET', `/exchanges/${pause.exchangeId}`)).toMatchObject({
    forwarded: { url: `${origin.url}/login` },
  });
  expect(await ask('GET', '/rules')).toMatchObject({ rules: [{ id, rule, hits: 1 }] });
  await ask('DELETE', '/verification');
  expect(await ask('DELETE', `/rules/${id}`)).toEqual({ removed: true });

  const refused = ask('POST', '/send', { url: `${origin.url}/private` });
  await nextEvent(events, 'prompts', (list) => list.length > 0);
  const [prompt] = await ask('GET', '/prompts');
  await ask('POST', `/prompts/${prompt.id}/credentials`, {});
  await ask('POST', `/prompts/${prompt.id}/certificate`, { decision: 'reject' });
  expect(await refused).toMatchObject({ status: 401 });
  await ask('POST', '/clear');
  expect(await ask('GET', '/exchanges')).toEqual({ exchanges: [], next: null });

  const routes = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
  );
  expect([...succeeded].sort()).toEqual(routes.sort());
});

test('what cannot be done is refused in JSON, with a code and its cause, and changes nothing', async () => {
  const { ask, raw, server } = await start();
  const respond = { actions: [{ type: 'respond' }] };
  for (const [request, status, code, cause] of [
    [['GET', '/exchanges?filter=stauts:200'], 400, 'bad-filter', 'status'],
    [['GET', '/events?filter=('], 400, 'bad-filter', ''],
    [['GET', '/exchanges?fliter=x'], 400, 'invalid', 'fliter'],
    [['GET', '/exchanges?limit='], 400, 'invalid', 'limit'],
    [['GET', '/exchanges?filter=a&filter=b'], 400, 'invalid', 'more than once'],
    [['GET', '/exchanges/one'], 400, 'invalid', 'id'],
    [['GET', '/exchanges/9'], 404, 'not-found', '9'],
    [['PATCH', '/exchanges/9', { pinned: true }], 404, 'not-found', '9'],
    [['GET', '/wait?timeout=0'], 504, 'timeout', '0 s'],
    [['POST', '/clear?filter=x'], 400, 'invalid', 'no query'],
    [['POST', '/clear', { filter: 'x' }], 400, 'invalid', 'filter'],
    [['POST', '/send', '{"url":'], 400, 'invalid', 'not JSON'],
    [['POST', '/rules', { rules: [respond, { actions: [] }] }], 400, 'invalid', 'rules[1].actions'],
    [
      ['POST', '/rules', { rules: [respond, { actions: [{ type: 'playback', path: 'gone.har' }] }] }],
      400,
      'bad-rule',
      'rule 2',
    ],
  ]) {
    expect(await ask(...request), request[1]).toMatchObject({ status, code, message: expect.stringContaining(cause) });
  }
  expect((await ask('GET', '/rules')).rules).toEqual([]);
  for (const [path, init, status, code] of [
    ['/openapi.json', { headers: {} }, 401, 'unauthorized'],
    [
      '/exchanges',
      { headers: { authorization: `Bearer ${server.token}`, origin: 'https://site.test' } },
      403,
      'forbidden',
    ],
    ['/nothing', {}, 404, 'not-found'],
    ['/clear', {}, 405, 'method-not-allowed'],
  ]) {
    const reply = await raw(path, init);
    expect([reply.status, (await reply.json()).error.code]).toEqual([status, code]);
  }
});

test('JSON keeps its digits on the way to the wire, and text and bytes stay as they are', async () => {
  const { ask, send, origin } = await start();
  const exact = '{"id":9007199254740993,"price":5.0}';
  const sent = async (fields) =>
    (await ask('POST', '/send', `{"method":"PUT","url":"${origin.url}",${fields}}`)).request;
  expect(await sent(`"json":${exact}`)).toMatchObject({
    body: exact,
    headers: expect.arrayContaining([['Content-Type', 'application/json']]),
  });
  expect(await sent('"body":"{{a}}\\r\\né\\n"')).toMatchObject({ body: '{{a}}\r\né\n' });
  expect(await sent('"bodyBase64":"AP8A/w=="')).toMatchObject({ bodyBase64: 'AP8A/w==' });
  const rule = (json) => `{"actions":[{"type":"respond","json":${json}}]}`;
  const [id] = (await ask('POST', '/rules', `{"version":1,"rules":[${rule(exact)}]}`)).ids;
  expect((await send('/')).body).toBe(exact);
  await ask('PUT', `/rules/${id}`, `{"rule":${rule('[1.10]')}}`);
  expect((await send('/')).body).toBe('[1.10]');
});
