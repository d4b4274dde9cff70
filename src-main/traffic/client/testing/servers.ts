import { createHash } from 'node:crypto';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { connect } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { testCa } from '../../../../certs/index.ts';
import { Client } from '../../../hosts/library/client/client.ts';
import { listening } from '../../proxy/testing/origins.ts';
import { loopbackLookup } from '../../proxy/testing/rig.ts';

import { checkDigest, LOGIN } from './digest-check.ts';

export { checkDigest, LOGIN };
export const basic = ({ username, password } = LOGIN) => `Basic ${btoa(`${username}:${password}`)}`;

/** A client that trusts the tests' CA and resolves every name to loopback. */
export function testClient(options = {}) {
  const client = new Client({ trust: [testCa().certFile], lookup: loopbackLookup, ...options });
  onTestFinished(() => client.close());
  return client;
}

/** An origin that notes each request. `handle` is given it once its body is whole. */
export async function origin(handle = (_request, response) => response.end('ok'), tls = undefined) {
  const seen = [];
  const listener = async (request, response) => {
    const { method, url, headers, rawHeaders, socket } = request;
    const noted = { method, url, headers, rawHeaders, socket, body: await buffer(request).catch(() => undefined) };
    if (!noted.body) return;
    seen.push(noted);
    handle(noted, response);
  };
  const server = tls ? createTlsServer(tls, listener) : createServer(listener);
  const port = await listening(server);
  return { server, port, seen, url: `${tls ? 'https' : 'http'}://localhost:${port}` };
}

/** Answers a right Digest with the SHA-256 of the body. `state.nonce` can be changed, which makes the old one stale. */
export async function digestOrigin(params = 'qop="auth"', tls = undefined) {
  const state = { nonce: 'n=1,x', accepted: [], headers: {} };
  const server = await origin(({ method, url, headers, body }, response) => {
    const fields = checkDigest(headers.authorization, method, body);
    if (fields?.nonce === state.nonce && fields.uri === url) {
      state.accepted.push(fields);
      return response.writeHead(200, state.headers).end(sha256(body));
    }
    const challenge = [
      String.raw`Digest realm="the \"pride\", lands"`,
      `nonce="${state.nonce}"`,
      params,
      fields && 'stale=TRUE',
    ];
    response.writeHead(401, { ...state.headers, 'WWW-Authenticate': challenge.filter(Boolean).join(', ') }).end('who?');
  }, tls);
  return { ...server, state };
}

export const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');

/** A proxy that tunnels to loopback, and answers plain requests itself. `refuse` gives a status line and headers. */
export async function fakeProxy({ refuse = (_request) => '', tls = undefined } = {}) {
  const proxy = await origin((request, response) => {
    const refusal = refuse(request);
    if (refusal) response.socket.end(`HTTP/1.1 ${refusal}\r\nConnection: close\r\nContent-Length: 0\r\n\r\n`);
    else response.end(`proxy got ${request.url} ${sha256(request.body)}`);
  }, tls);
  proxy.server.on('connect', ({ method, url, headers }, socket) => {
    proxy.seen.push({ method, url, headers });
    const refusal = refuse({ method, url, headers });
    if (refusal) return socket.end(`HTTP/1.1 ${refusal}\r\n\r\n`);
    const onward = connect(Number(url.split(':').at(-1)), '127.0.0.1', () => {
      socket.write('HTTP/1.1 200 OK\r\n\r\n');
      socket.pipe(onward).pipe(socket);
    });
    onward.on('error', () => socket.destroy());
    socket.on('error', () => {}).on('close', () => onward.destroy());
  });
  return { ...proxy, entry: `${tls ? 'HTTPS' : 'PROXY'} 127.0.0.1:${proxy.port}` };
}
