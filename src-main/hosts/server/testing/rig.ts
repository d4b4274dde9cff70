import { once } from 'node:events';
import { request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { startOrigin } from '../../../../e2e/support/origins.ts';
import { testProxy } from '../../../traffic/proxy/testing/rig.ts';
import { connect } from '../../library/remote/remote.ts';
import { startApiServer } from '../server.ts';

/** An engine with its API, an origin, a connected client, and a way to send requests through the proxy. */
export async function testApi(handler?) {
  const { engine, port } = await testProxy();
  const server = await startApiServer(engine, { port: 0 });
  const origin = await startOrigin(handler, { protocol: 'http' });
  const tapline = await connect(server);
  onTestFinished(async () => {
    await tapline.close();
    origin.close();
    await server.close();
  });
  async function send(path: string, { body = undefined, ...options } = {}) {
    const headers = { host: `localhost:${origin.port}`, ...options.headers };
    const sent = request({ host: '127.0.0.1', port, path: origin.url + path, agent: false, ...options, headers });
    const [response] = await once(sent.end(body), 'response');
    return { status: response.statusCode, body: String(await buffer(response)) };
  }
  return { engine, server, origin, tapline, send };
}

/** The next event of a type. */
export async function nextEvent(events, type: string, test = (_data) => true) {
  for (;;) {
    const { value } = await events.next();
    if (value.type === type && test(value.data)) return value;
  }
}
