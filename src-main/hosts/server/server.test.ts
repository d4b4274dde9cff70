import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { basename, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { withReadyCa } from '../../../certs/data-folder.ts';
import { apiClient } from '../../../e2e/support/api-client.ts';
import { scratchFolder } from '../../base/testing/core.ts';
import { startEngine } from '../../engine/engine.ts';
import { startApiServer } from './server.ts';

async function start() {
  const folder = scratchFolder();
  const inspectorFolder = join(folder, 'inspector');
  mkdirSync(inspectorFolder);
  writeFileSync(join(inspectorFolder, 'index.html'), 'the inspector');
  writeFileSync(join(folder, 'outside.html'), 'outside');
  const engine = await startEngine({ dataDir: withReadyCa(join(folder, 'data')), port: 0 });
  const server = await startApiServer(engine, { port: 0, inspectorFolder });
  onTestFinished(() => server.close().then(() => engine.close()));
  const { port } = new URL(server.api);
  const auth = { authorization: `Bearer ${server.token}` };
  async function ask(path, headers = auth, method = 'GET', body = undefined) {
    const [reply] = await once(request({ host: '127.0.0.1', port, path, headers, method }).end(body), 'response');
    return { status: reply.statusCode, headers: reply.headers, body: await text(reply) };
  }
  const socket = (headers = auth) => new WebSocket(`ws://127.0.0.1:${port}/api/socket?attend=true`, { headers });
  return { engine, server, port, auth, ask, socket };
}

describe('the API', () => {
  test('refuses a missing or wrong token, a foreign Host and a foreign Origin, over HTTP and WebSocket', async () => {
    const { ask, auth, port, socket } = await start();
    expect((await ask('/api/har')).status).toBe(200);
    for (const [headers, status] of [
      [{}, 401],
      [{ authorization: 'Bearer wrong' }, 401],
      [{ ...auth, host: `rebound.test:${port}` }, 403],
      [{ ...auth, host: `localhost.rebound.test:${port}` }, 403],
      [{ ...auth, origin: 'https://site.test' }, 403],
      [{ ...auth, origin: 'http://127.0.0.1:1' }, 403],
      [{ ...auth, origin: 'null' }, 403],
    ]) {
      expect((await ask('/api/har', headers)).status).toBe(status);
      await expect(once(socket(headers), 'open')).rejects.toThrow(String(status));
    }
  });

  test('serves a request that offers h2c, and refuses a CONNECT', async () => {
    const { ask, auth, port } = await start();
    const offer = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': 'AAMAAABk' };
    expect((await ask('/api/har', { ...auth, ...offer })).status).toBe(200);
    expect((await ask('/api/har', offer)).status).toBe(401);
    const tunnel = request({ host: '127.0.0.1', port, method: 'CONNECT', path: 'site.test:443' }).end();
    const [reply, socket] = await once(tunnel, 'connect');
    socket.destroy();
    expect(reply.statusCode).toBe(400);
  });

  test('answers a bad filter, method or path with a sentence', async () => {
    const { ask, auth } = await start();
    expect(await ask('/api/har?filter=staus%3D200')).toMatchObject({
      status: 400,
      body: expect.stringContaining('status'),
    });
    expect(await ask('/api/har', auth, 'DELETE')).toMatchObject({ status: 405, headers: { allow: 'GET' } });
    expect((await ask('/api/nothing')).status).toBe(404);
    expect((await ask('http://site.test/')).body).toContain('not of its proxy');
  });

  test('serves the inspector under a strict policy, and nothing outside its folder', async () => {
    const { ask } = await start();
    const page = await ask('/', {});
    expect(page.body).toBe('the inspector');
    expect(page.headers['content-security-policy']).toContain("default-src 'none'; script-src 'self';");
    for (const path of ['/../outside.html', '/%2e%2e/outside.html', '/..%2foutside.html', '/..\\outside.html']) {
      expect((await ask(path, {})).status).toBe(404);
    }
  });

  test('gives its token for a proof of the resumption key, but not of another port’s', async () => {
    const { engine, server, ask } = await start();
    const other = await startApiServer(engine, { port: 0 });
    onTestFinished(other.close);
    const keyOf = async ({ api, token }) =>
      (await fetch(`${api}/resumption-key`, { headers: { authorization: `Bearer ${token}` } })).text();
    const { body: challenge } = await ask('/resume', {});
    const prove = (key) =>
      ask(`/resume?proof=${createHmac('sha256', key).update(challenge).digest('hex')}`, {}, 'POST');
    expect((await ask('/api/resumption-key', {})).status).toBe(401);
    expect((await ask('/resume', {}, 'POST')).status).toBe(401);
    expect((await prove(await keyOf(other))).status).toBe(401);
    expect((await prove(await keyOf(server))).body).toBe(server.token);
  });

  test('names the port when the one asked for is taken', async () => {
    const { engine, port } = await start();
    await expect(startApiServer(engine, { port: Number(port) })).rejects.toThrow(new RegExp(`Port ${port}.* in use`));
  });
});

describe('the WebSocket', () => {
  test('carries calls, their errors with a code, and events', async () => {
    const client = apiClient((await start()).server);
    const changed = new Promise((resolve) => client.on('settings.changed', resolve));
    await client.call('settings.update', { proxy: { decrypt: 'only' } });
    expect((await changed).proxy.decrypt).toBe('only');
    await expect(client.call('constructor')).rejects.toMatchObject({ code: 'unknown-call' });
    await expect(client.call('proxy.listen', { port: 'x' })).rejects.toThrow(/port/);
  });

  test('counts as an inspector until it closes, which it does on a frame that is no call', async () => {
    const { engine, socket } = await start();
    const client = socket();
    await once(client, 'open');
    expect(engine.core.attended).toBe(true);
    client.send('hello');
    expect((await once(client, 'close'))[0]).toBe(1003);
    await expect.poll(() => engine.core.attended).toBe(false);
  });

  test('drops an inspector that has stopped reading', async () => {
    const { engine, socket } = await start();
    const client = socket();
    await once(client, 'open');
    client.pause();
    const message = 'x'.repeat(4_000_000);
    for (let sent = 0; sent < 15; sent++) engine.core.emit('app.notice', { level: 'info', message });
    await expect.poll(() => engine.core.attended).toBe(false);
    client.terminate();
  });
});

describe('a browser’s file', () => {
  test('is uploaded under a harmless name, and is gone when the server closes', async () => {
    const { ask, auth, server } = await start();
    const { path } = JSON.parse((await ask('/api/uploads?name=..%2F..%2Fa.har', auth, 'POST', 'content')).body);
    expect([basename(path), readFileSync(path, 'utf8')]).toEqual(['.._.._a.har', 'content']);
    await server.close();
    expect(existsSync(path)).toBe(false);
  });

  test('is downloaded once, as an attachment', async () => {
    const { ask, auth } = await start();
    const { path, url } = JSON.parse((await ask('/api/downloads?name=b%C3%BCcher.html', auth, 'POST')).body);
    writeFileSync(path, '<script>');
    const { body, headers } = await ask(url, {});
    expect([body, headers['content-disposition']]).toEqual([
      '<script>',
      "attachment; filename*=UTF-8''b%C3%BCcher.html",
    ]);
    expect((await ask(url, {})).status).toBe(404);
    await expect.poll(() => existsSync(path)).toBe(false);
  });
});
