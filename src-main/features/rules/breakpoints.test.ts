import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { rawOrigin } from '../../traffic/proxy/testing/origins.ts';
import { proxied } from '../../traffic/proxy/testing/rig.ts';
import { httpOrigin, rule, withRules } from './testing/rig.ts';

async function pausing(on = 'request') {
  const proxy = await withRules([rule('', { type: 'breakpoint', on })]);
  const { call } = proxy.engine;
  const leave = proxy.engine.attend();
  async function next() {
    await expect.poll(() => call('breakpoints.list'), { interval: 2 }).toHaveLength(1);
    const [{ id }] = await call('breakpoints.list');
    const { side, draft } = JSON.parse(JSON.stringify(await call('breakpoints.message', { id })));
    const go = (edit = {}) =>
      call('breakpoints.decide', { id, decision: { action: 'continue', [side]: { ...draft, ...edit } } });
    return { id, draft, go };
  }
  return { ...proxy, call, next, leave };
}

test('a paused body that is not edited passes byte for byte, and an edit changes only itself', async () => {
  const origin = await httpOrigin(({ headers }, response, body) => {
    for (const name of ['content-type', 'content-encoding']) if (headers[name]) response.setHeader(name, headers[name]);
    response.end(body);
  });
  const { send, next } = await pausing('both');
  const pieces = [
    'a',
    '\r\n',
    '\n',
    '\r',
    '\xc3\xa9',
    '\xe9',
    '\xef\xbb\xbf',
    '\xff\xfe',
    '\0',
    '\xed\xa0\x80',
    '9007199254740993',
    '{ "',
    '%0D',
  ];
  const body = fc
    .array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 6 })
    .map((parts) => Buffer.from(parts.join(''), 'latin1'));
  const type = fc.constantFrom(
    'application/json',
    'text/plain; charset=iso-8859-1',
    'text/html',
    'application/x-www-form-urlencoded',
    'image/png',
  );
  await fc.assert(
    fc.asyncProperty(body, type, fc.constantFrom('same', 'gzip', 'edit'), async (plain, contentType, how) => {
      const sent = how === 'gzip' ? gzipSync(plain, { level: 1 }) : plain;
      const reply = send(origin.url, {
        body: sent,
        headers: { 'content-type': contentType, ...(how === 'gzip' && { 'content-encoding': 'gzip' }) },
      });
      await (await next()).go();
      const { draft, go } = await next();
      const edits = how === 'edit' && draft.body !== undefined;
      await go(edits ? { body: `${draft.body}X` } : {});
      const { bytes } = await reply;
      expect(origin.seen.at(-1).body).toEqual(sent);
      expect(bytes.subarray(0, sent.length)).toEqual(sent);
      expect(bytes.toString('latin1', sent.length)).toMatch(edits ? /^X\0?$/ : /^$/);
    }),
    { seed: 15, numRuns: 60 },
  );
}, 60_000);

test.each([
  ['/a', (url) => `${url}/é ü?q=😀`, '/a/%C3%A9%20%C3%BC?q=%F0%9F%98%80'],
  ['/a', (url) => `${url}#part`, '/a'],
  ['/caf\xc3\xa9/a|b', (url) => `${url}é`, '/caf\xc3\xa9/a|b%C3%A9'],
  ['/caf\xe9?a=1', (url) => url.replace('a=1', 'a=2'), '/caf\xe9?a=2'],
])('what is typed in the URL %s is percent-encoded, and the rest is kept', async (path, edit, target) => {
  const [{ plain, next }, origin] = [await pausing(), await rawOrigin()];
  (await plain()).send(proxied(origin.port, { path }));
  const { draft, go } = await next();
  await go({ url: edit(draft.url) });
  expect(await (await origin.accept()).head()).toContain(`GET ${target} HTTP/1.1`);
});

test('an answer that was written is used when the last inspector closes, and the origin is not asked', async () => {
  const origin = await httpOrigin();
  const { send, next, call, leave } = await pausing();
  const reply = send(origin.url);
  const key = `pause:${(await next()).id}`;
  await call('rules.setDraft', { key, value: { reply: { status: 202, headers: [] } } });
  expect(Object.keys((await call('rules.drafts')).drafts)).toEqual([key]);
  vi.useFakeTimers({ toFake: ['setTimeout'] });
  onTestFinished(() => vi.useRealTimers());
  leave();
  vi.advanceTimersByTime(10_000).useRealTimers();
  expect([(await reply).status, origin.seen, (await call('rules.drafts')).drafts]).toEqual([202, [], {}]);
});

test('a cleared status is refused in plain words', async () => {
  const { send, next } = await pausing('response');
  send((await httpOrigin()).url).catch(() => {});
  await expect((await next()).go({ status: 0 })).rejects.toThrow('A status is a whole number');
});

test("a character that the body's charset lacks is refused, and the message stays paused", async () => {
  const origin = await httpOrigin();
  const { send, next } = await pausing();
  const reply = send(origin.url, { body: 'a', headers: { 'content-type': 'text/plain; charset=iso-8859-1' } });
  const { go } = await next();
  await expect(go({ body: 'é✓' })).rejects.toThrow('has no “✓”');
  await go({ body: 'é' });
  await reply;
  expect([...origin.seen[0].body]).toEqual([0xe9]);
});
