import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished } from 'vitest';
import { startOrigin } from '../../../../e2e/support/origins.ts';
import { testProxy } from '../../../traffic/proxy/testing/rig.ts';

/** Records a client's visit to a server, through an engine. */
export async function recordFlow(handle, visit) {
  const [proxy, origin] = await Promise.all([testProxy(), startOrigin(handle, { protocol: 'http' })]);
  onTestFinished(origin.close);
  await visit(async (method, path, headers = {}, body = undefined) => {
    const { host } = new URL(origin.url);
    const options = { host: '127.0.0.1', port: proxy.port, agent: false, method, path: origin.url + path };
    const [response] = await once(request({ ...options, headers: { host, ...headers } }).end(body), 'response');
    return { headers: response.headers, body: await text(response) };
  });
  await expect.poll(async () => (await proxy.recorded()).some(({ state }) => state === 'pending')).toBe(false);
  const recorded = await proxy.recorded();
  return { ...proxy, call: proxy.engine.call, recorded, selection: { ids: recorded.map(({ id }) => id) } };
}
