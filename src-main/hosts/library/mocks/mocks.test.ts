import { existsSync } from 'node:fs';
import { ProxyAgent, fetch as undiciFetch } from 'undici';
import { describe, expect, onTestFinished, test } from 'vitest';
import { httpOrigin } from '../../../features/rules/testing/rig.ts';
import { createMockFetch, startMockProxy } from './index.ts';

const WAYS = {
  async 'a dispatcher'() {
    const mocks = await createMockFetch();
    onTestFinished(() => mocks.close());
    return { mocks, get: (url, init = {}) => fetch(url, { ...init, dispatcher: mocks.dispatcher }) };
  },
  async 'a proxy'(options = {}) {
    const mocks = await startMockProxy(options);
    const dispatcher = new ProxyAgent({ uri: mocks.url, requestTls: { ca: mocks.ca } });
    onTestFinished(() => dispatcher.destroy().then(mocks.close));
    return { mocks, get: (url, init = {}) => undiciFetch(url, { ...init, dispatcher }) };
  },
};

describe.each(Object.entries(WAYS))('mocks behind %s', (_, start) => {
  test('use expectations in order and before standing handlers', async () => {
    const { mocks, get } = await start();
    mocks.handle('*', 'https://api.test/*', ({ method, body }) => ({ body: `${method} ${body}` }));
    mocks.expect('GET', 'https://API.test:443/a b?x=1', { respondWith: { status: 401, headers: { a: ['1', '2'] } } });
    mocks.expectPattern('GET', /\/a%20B/i, { times: 2, respondWith: { json: { at: new Date(0) } } });
    expect(() => mocks.verify()).toThrow(/expected 1 request and got 0.\n.*expected 2 requests/);
    const ask = () => get('https://api.test/a b?x=1');
    const first = await ask();
    expect([first.status, first.headers.get('a')]).toEqual([401, '1, 2']);
    for (const _ of [1, 2]) expect(await (await ask()).json()).toEqual({ at: '1970-01-01T00:00:00.000Z' });
    expect(await (await get('https://api.test/', { method: 'PUT', body: 'é' })).text()).toBe('PUT é');
    mocks.verify();
  });

  test('fail as a network does', async () => {
    const { mocks, get } = await start();
    const url = 'https://api.test/';
    for (const failWith of ['reset', 'close', 'handshake']) {
      mocks.expect('POST', url, { failWith });
      await expect(get(url, { method: 'POST' })).rejects.toThrow('fetch failed');
    }
    mocks.expect('GET', url, { failWith: 'cut', respondWith: { body: new Uint8Array(100) } });
    await expect((await get(url)).text()).rejects.toThrow();
    mocks.expect('GET', url, { failWith: 'hang' });
    const giveUp = new AbortController();
    const hung = expect(get(url, { signal: giveUp.signal })).rejects.toThrow('aborted');
    await expect.poll(() => mocks.verify()).toBeUndefined();
    giveUp.abort();
    await hung;
  });

  test('report an unmatched request and a handler that threw, until they are reset', async () => {
    const { mocks, get } = await start();
    mocks.handle('GET', 'https://api.test/users', () => expect(1).toBe(2));
    for (const path of ['user', 'users']) await get(`https://api.test/${path}`).catch(() => {});
    expect(() => mocks.verify()).toThrow(
      /Unmatched: GET https:\/\/api.test\/user\. The nearest.*\nA handler threw: expected 1/,
    );
    mocks.reset();
    mocks.verify();
  });
});

test('a mock that cannot work is refused when it is made', async () => {
  const { mocks } = await WAYS['a dispatcher']();
  expect(() => mocks.expect('GET', '/me')).toThrow('not a whole URL');
  expect(() => mocks.expect('GET', 'http://a/', { status: 404 })).toThrow('no option "status"');
  expect(() => mocks.expect('GET', 'http://a/', { respondWith: { status: 42 } })).toThrow('status');
  expect(() => mocks.expectPattern('GET', /a(?=b)/)).toThrow('lookaround');
  await expect(mocks.addRule({ actions: [{ type: 'playback', path: 'gone.har' }] })).rejects.toThrow('gone.har');
});

test('a proxy that is not strict passes the rest on, and leaves no files behind', async () => {
  const origin = await httpOrigin();
  const { mocks, get } = await WAYS['a proxy']({ strict: false });
  await mocks.addRule({ actions: [{ type: 'setStatus', status: 202 }] });
  expect((await get(origin.url)).status).toBe(202);
  await mocks.close();
  expect(existsSync(mocks.caPath)).toBe(false);
});

test.each([
  ['https://api.test/é x/*', 'https://api.test/é x/1'],
  ['https://API.test:443/*', 'https://api.test/x'],
  ['https://api.test', 'https://api.test/'],
  ['https://*.test', 'https://api.test/x.test'],
  ['*/é', 'https://api.test/é'],
])('the pattern %s matches %s as a client spells it', async (pattern, url) => {
  const { mocks, get } = await WAYS['a dispatcher']();
  mocks.expectPattern('GET', pattern);
  await expect(get(url, { method: 'PUT' })).rejects.toThrow();
  expect((await get(url)).status).toBe(200);
});

test('a response takes headers of any kind, and what is no response or pattern is named', async () => {
  const { mocks, get } = await WAYS['a dispatcher']();
  for (const headers of [new Headers({ a: '1' }), new Map([['a', '1']]), { a: 1 }]) {
    mocks.expect('GET', 'http://a/', { respondWith: { headers } });
    expect((await get('http://a/')).headers.get('a')).toBe('1');
  }
  expect(() => mocks.expect('GET', 'http://a/', { respondWith: new Response('') })).toThrow('this one is Response');
  expect(() => mocks.handle('GET', '/users/*')).toThrow('not a pattern of a whole URL');
});
