import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { scratchFolder } from '../../base/testing/core.ts';
import { bytesUpload } from '../../exchange/upload/upload.ts';
import { OK, rawOrigin } from '../proxy/testing/origins.ts';
import { testProxy } from '../proxy/testing/rig.ts';
import { prepareCaptured } from './prepare.ts';
import { nextPrompt } from './testing/prompts.ts';
import { digestOrigin, LOGIN, origin } from './testing/servers.ts';

const reverse = (text) => Buffer.from(text).reverse();
const secrets = { encrypt: reverse, decrypt: (data) => String(reverse(data)) };

const resend = (engine, head, body, parentId?) =>
  engine.client.sendPrepared(prepareCaptured({ head, upload: bytesUpload(Buffer.from(body, 'latin1')), parentId }));

describe('replay', () => {
  test('sends the captured bytes again', async () => {
    const { engine, plain, ended } = await testProxy();
    const server = await rawOrigin();
    const rest = ` HTTP/1.1\r\nhOsT:  127.0.0.1:${server.port}\r\nx: 1\r\nX: 2\r\ncontent-length: 2\r\n\r\n\xff\x00`;
    (await plain()).send(`ODD http://127.0.0.1:${server.port}/a/../%zz${rest}`);
    (await server.accept()).send(OK);
    const [captured] = await ended();
    const replayed = resend(engine, captured.request, captured.sent, captured.id);
    const peer = await server.accept();
    expect(await peer.message()).toBe(`ODD /a/../%zz${rest}`);
    peer.send(OK);
    expect(await replayed).toMatchObject({ state: 'done', source: 'replay', parentId: captured.id });
  });

  test('answers Digest afresh, and asks for the password of the same user', async () => {
    const { engine } = await testProxy();
    const { url, state } = await digestOrigin();
    const first = await engine.client.send({
      method: 'POST',
      url,
      body: { type: 'text', text: 'hi' },
      auth: { type: 'digest', ...LOGIN },
    });
    state.nonce = 'later';
    engine.attend();
    const replayed = resend(engine, first.request, 'hi');
    const { id, username } = await nextPrompt(engine);
    await engine.call('prompts.answerCredentials', { id, answer: { username, password: LOGIN.password } });
    expect((await replayed).response.status).toBe(200);
    await resend(engine, first.request, 'hi');
    expect(state.accepted.map(({ nonce, nc }) => `${nonce} ${nc}`).slice(1)).toEqual([
      'later 00000001',
      'later 00000002',
    ]);
  });
});

test('each hop is a row, and one redirect too many fails the last', async () => {
  const { engine, ended } = await testProxy();
  const { url } = await origin((_, response) => response.writeHead(302, { Location: '/again' }).end('moved'));
  const last = await engine.client.send({ url, settings: { maxRedirects: 2 } });
  expect(last.failure.code).toBe('too-many-redirects');
  const rows = await ended(3);
  expect(rows.map(({ state, parentId, received }) => [state, parentId, received])).toEqual([
    ['done', undefined, 'moved'],
    ['done', rows[0].id, 'moved'],
    ['failed', rows[1].id, 'moved'],
  ]);
});

describe('the credentials prompt', () => {
  test('goes when its last request is cancelled, and is not raised with nobody to ask', async () => {
    const { engine } = await testProxy();
    const { url } = await digestOrigin();
    expect((await engine.client.send({ url })).response.status).toBe(401);
    engine.attend();
    const controller = new AbortController();
    const sent = engine.client.send({ url }, { signal: controller.signal });
    await nextPrompt(engine);
    controller.abort();
    expect((await sent).failure.code).toBe('cancelled');
    expect(await engine.call('prompts.list')).toEqual([]);
  });

  test('can save its answer, encrypted, which a run without the keychain leaves intact', async () => {
    const dataDir = scratchFolder();
    const { url } = await digestOrigin();
    const first = (await testProxy({ dataDir, secrets })).engine;
    first.attend();
    const sent = first.client.send({ url });
    await first.call('prompts.answerCredentials', {
      id: (await nextPrompt(first)).id,
      answer: { ...LOGIN, save: true },
    });
    await sent;
    await first.close();
    const file = join(dataDir, 'credentials.json');
    expect(readFileSync(file, 'utf8')).not.toContain('Mufasa');

    const second = (await testProxy({ dataDir })).engine;
    await second.call('credentials.save', { origin: 'Other.test:80/x', username: 'u', password: 'p' });
    await second.close();
    if (process.platform !== 'win32') expect(statSync(file).mode & 0o777).toBe(0o600);

    const third = (await testProxy({ dataDir, secrets })).engine;
    const { entries } = await third.call('credentials.list');
    expect(entries.map(({ origin, password }) => [origin, password])).toEqual([
      [url, undefined],
      ['http://other.test', undefined],
    ]);
    expect((await third.client.send({ url })).response.status).toBe(200);
    await third.call('credentials.remove', entries[0]);
    expect((await third.client.send({ url })).response.status).toBe(401);
  });
});

test('cookies pass through redirects, outlive a restart and can be edited', async () => {
  const dataDir = scratchFolder();
  const { url, seen } = await origin((request, response) =>
    response
      .writeHead(
        request.url === '/in' ? 302 : 200,
        request.url === '/in' ? { Location: '/', 'Set-Cookie': ['a=1', 'b=2'] } : {},
      )
      .end(),
  );
  const first = (await testProxy({ dataDir })).engine;
  await first.client.send({ url: `${url}/in` });
  await first.close();
  const { engine } = await testProxy({ dataDir });
  const [a] = await engine.call('cookies.list');
  await engine.call('cookies.save', { cookie: { ...a, name: 'c' }, replaces: a });
  await engine.client.send({ url, headers: [{ name: 'Cookie', value: 'b=own' }] });
  await engine.client.send({ url, settings: { cookies: false } });
  expect(seen.map(({ headers }) => headers.cookie)).toEqual([undefined, 'a=1; b=2', 'c=1; b=own', undefined]);
});
