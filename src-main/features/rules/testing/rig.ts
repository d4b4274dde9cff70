import { on, once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer, request as httpRequest } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { scratchFolder } from '../../../base/testing/core.ts';
import { listening } from '../../../traffic/proxy/testing/origins.ts';
import { testProxy } from '../../../traffic/proxy/testing/rig.ts';

export const rule = (match: string, ...actions) => ({ match, actions });

export function writeRules(rules, more = {}, path = join(scratchFolder(), 'rules.json')) {
  writeFileSync(path, JSON.stringify({ version: 1, ...more, rules }));
  return path;
}

/** A proxy with these rules in a file, and `send` for a plain request through it on a connection of its own. */
export async function withRules(rules, { strict = undefined, ...options } = {}) {
  const file = writeRules(rules, { strict });
  const proxy = await testProxy({ rules: file, ...options });
  const send = (url: string, { body = undefined, method = body ? 'POST' : 'GET', headers = {} } = {}) =>
    new Promise((resolve, reject) => {
      const host = url.split('/')[2];
      const options = { host: '127.0.0.1', port: proxy.port, path: url, method, headers: { host, ...headers } };
      httpRequest({ ...options, agent: false }, (response) =>
        buffer(response).then(
          (bytes) => resolve({ status: response.statusCode, headers: response.headers, bytes, text: String(bytes) }),
          reject,
        ),
      )
        .on('error', reject)
        .end(body);
    });
  return { ...proxy, file, send };
}

/** An origin that keeps what it is sent. By default it answers `ok`. */
export async function httpOrigin(handle = (_request, response, _body) => response.end('ok')) {
  const seen = [];
  const server = createServer(async (request, response) => {
    const body = await buffer(request).catch(() => Buffer.alloc(0));
    seen.push({ method: request.method, url: request.url, headers: request.headers, body });
    handle(request, response, body);
  });
  const port = await listening(server);
  return { port, seen, server, url: `http://127.0.0.1:${port}` };
}

/** An open WebSocket through a proxy. `take` gives the next messages, text as strings. */
export async function openSocket(proxy, url: string, { protocols = [], ...options } = {}) {
  const { hostname, port, protocol } = new URL(url);
  const stream =
    protocol === 'wss:'
      ? await proxy.secure(Number(port || 443), { host: hostname })
      : await proxy.tunnel(`${hostname}:${port || 80}`);
  const socket = new WebSocket(url, protocols, { createConnection: () => stream.resume(), ...options });
  onTestFinished(() => socket.on('error', () => {}).terminate());
  const messages = on(socket, 'message');
  await once(socket, 'open');
  async function take(count = 1) {
    const taken = [];
    while (taken.length < count) {
      const [data, binary] = (await messages.next()).value;
      taken.push(binary ? data : String(data));
    }
    return taken;
  }
  return Object.assign(socket, { take, stream });
}
