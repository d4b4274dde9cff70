import { once } from 'node:events';
import { connect as connectHttp2 } from 'node:http2';
import { connect } from 'node:net';
import { type ConnectionOptions, connect as connectTls } from 'node:tls';
import { expect, onTestFinished } from 'vitest';
import { withReadyCa } from '../../../../certs/data-folder.ts';
import { testCa } from '../../../../certs/index.ts';
import type { EngineOptions } from '../../../base/core/options.ts';
import { scratchFolder } from '../../../base/testing/core.ts';
import { withReader } from '../../../capture/store/capture-reader.ts';
import { startEngine } from '../../../engine/engine.ts';
import { owned, Peer } from './peer.ts';

/** Resolves `localhost` and every `.test` name to loopback, apart from `nowhere.test`, and asks no DNS server. */
export function loopbackLookup(host, _options, done) {
  const known = host === 'localhost' || (host.endsWith('.test') && !host.endsWith('nowhere.test'));
  setImmediate(() =>
    known
      ? done(null, [{ address: '127.0.0.1', family: 4 }])
      : done(Object.assign(new Error(host), { code: 'ENOTFOUND' })),
  );
}

/** A whole engine that trusts the tests' CA, with the ways that a client reaches an origin through it. */
export async function testProxy(options: Partial<EngineOptions> = {}) {
  const engine = await startEngine({
    port: 0,
    trust: [testCa().certFile],
    lookup: loopbackLookup,
    ...options,
    dataDir: withReadyCa(options.dataDir ?? scratchFolder()),
  });
  onTestFinished(() => engine.close());
  const { port } = await engine.call('proxy.state');

  async function dial() {
    const socket = owned(connect({ port, host: '127.0.0.1', allowHalfOpen: true, noDelay: true }));
    await once(socket, 'connect');
    return socket;
  }
  async function tunnel(authority: string) {
    const socket = await dial();
    socket.write(`CONNECT ${authority} HTTP/1.1\r\nHost: ${authority}\r\n\r\n`);
    const [reply] = await once(socket, 'data');
    expect(String(reply)).toMatch(/^HTTP\/1\.1 200/);
    socket.pause().unshift(reply.subarray(reply.indexOf('\r\n\r\n') + 4));
    return socket;
  }
  async function secure(originPort: number, { host = 'localhost', ...tls }: ConnectionOptions = {}) {
    const tcp = await tunnel(`${host}:${originPort}`);
    const socket = owned(
      connectTls({ socket: tcp, host, servername: host, ca: engine.ca.pem, ALPNProtocols: ['http/1.1'], ...tls }),
    );
    await once(socket, 'secureConnect');
    return Object.assign(socket, { tcp });
  }
  /** Everything in the capture now, with bodies as Latin-1 text. */
  async function recorded() {
    await engine.captures.flush();
    return withReader(engine.captures.livePath, (reader) =>
      [...reader.exchanges()].map((exchange) => ({
        ...exchange,
        sent: Buffer.concat([...reader.body(exchange.id, 'request')]).toString('latin1'),
        received: Buffer.concat([...reader.body(exchange.id, 'response')]).toString('latin1'),
        messages: [...reader.messages(exchange.id, 0, 1000)].map((message) => ({
          ...message,
          data: Buffer.from(message.data).toString(),
        })),
        clientConnection: exchange.clientConnectionId && reader.connection(exchange.clientConnectionId),
        originConnection: exchange.originConnectionId && reader.connection(exchange.originConnectionId),
      })),
    );
  }

  return {
    engine,
    port,
    dial,
    tunnel,
    secure,
    recorded,
    plain: async () => new Peer(await dial()),
    https: async (originPort: number, tls?: ConnectionOptions) => new Peer(await secure(originPort, tls)),
    async http2(originPort: number, host = 'localhost') {
      const socket = await secure(originPort, { host, ALPNProtocols: ['h2', 'http/1.1'] });
      expect(socket.alpnProtocol).toBe('h2');
      // node:http2 does not notice the close of a socket that may stay half open.
      socket.on('end', () => socket.end());
      return owned(
        connectHttp2(`https://${host}:${originPort}`, { createConnection: () => socket, maxSessionMemory: 1000 }),
      );
    },
    /** Waits until the capture holds just `count` exchanges and all have ended. */
    async ended(count = 1) {
      await expect
        .poll(async () => (await recorded()).map(({ state }) => state !== 'pending'))
        .toEqual(Array(count).fill(true));
      return recorded();
    },
  };
}

/** A request as a client sends it to a proxy. */
export const proxied = (port: number, { method = 'GET', path = '/', headers = '', host = '127.0.0.1' } = {}) =>
  `${method} http://${host}:${port}${path} HTTP/1.1\r\nHost: ${host}:${port}\r\n${headers}\r\n`;
