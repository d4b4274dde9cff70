import { randomUUID } from 'node:crypto';
import { OK, rawOrigin } from '../../../traffic/proxy/testing/origins.ts';
import { testProxy } from '../../../traffic/proxy/testing/rig.ts';

export async function composerRig(options = {}) {
  const { engine, plain } = await testProxy(options);
  const origin = await rawOrigin();
  const host = `127.0.0.1:${origin.port}`;
  /** Every request that the origin has had, as its bytes. */
  const seen = [];
  origin.server.on('peer', async () => {
    const peer = origin.arrived.at(-1);
    const next = async () => {
      const message = await peer.message();
      return /^transfer-encoding: chunked/im.test(message) ? message + (await peer.read('\r\n\r\n')) : message;
    };
    for (let message = await next().catch(() => ''); message; message = await next().catch(() => '')) {
      seen.push(message);
      peer.send(OK);
    }
  });
  const { call } = engine;
  return {
    engine,
    call,
    dataDir: engine.core.options.dataDir,
    origin,
    host,
    seen,
    send: (subject) => call('composer.send', { run: randomUUID(), subject }),
    /** Sends a request through the proxy. A body is given its length unless the headers frame it. */
    async capture(line, headers = [], body = '') {
      const [method, target] = line.split(' ');
      const framed = !body || headers.some((one) => /^(content-length|transfer-encoding)/i.test(one));
      const all = [`Host: ${host}`, ...headers, ...(framed ? [] : [`Content-Length: ${body.length}`])];
      const client = await plain();
      await client.send(`${method} http://${host}${target} HTTP/1.1\r\n${all.join('\r\n')}\r\n\r\n${body}`).message();
      await engine.captures.flush();
      return { capture: 'live', id: (await engine.captures.select({ capture: 'live', filter: '' })).at(-1) };
    },
  };
}

export const bodyOf = (message) => message.slice(message.indexOf('\r\n\r\n') + 4);
export const ALL_BYTES = String.fromCharCode(...Array(256).keys());
