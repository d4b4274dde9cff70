import type { ProxyState, proxyApi } from '../../src-shared/api/proxy.ts';
import { codeOf, messageOf } from '../../src-shared/user-error.ts';
import type { Feature } from '../engine/core.ts';
import type { WebSockets } from '../websocket/websockets.ts';
import { serveProxyClient } from './front.ts';
import { Clients, freePortAfter, type Listener } from './listener.ts';
import { TEST_URL } from './own-site.ts';
import type { Relay } from './relay.ts';

const LOOPBACK = '127.0.0.1';

/** Starts the proxy. A port that cannot be had is a `problem` in its state, so that the user can pick another. */
export async function createProxy(relay: Relay & { webSockets: WebSockets }): Promise<Feature<typeof proxyApi>> {
  const { core, authority, webSockets } = relay;
  const clients = new Clients(relay);
  const wanted = core.options.port ?? core.settings.proxy.port;
  let listener: Listener | undefined;
  let problem: ProxyState['problem'];

  const state = (): ProxyState => ({
    port: listener?.port ?? wanted,
    url: listener && `http://${LOOPBACK}:${listener.port}`,
    lan: false,
    problem,
    testUrl: TEST_URL,
    caPath: authority.path,
  });
  const listen = async (port: number): Promise<void> => {
    if (port === listener?.port) return;
    const opened = await clients.listen(LOOPBACK, port, (client) => serveProxyClient(relay, client));
    listener?.close();
    listener = opened;
    problem = undefined;
  };

  try {
    await listen(wanted);
  } catch (error) {
    problem = {
      code: codeOf(error) ?? 'listen-failed',
      message: messageOf(error),
      freePort: await freePortAfter(LOOPBACK, wanted),
    };
  }

  return {
    handlers: {
      'proxy.state': state,
      async 'proxy.listen'({ port }) {
        await listen(port);
        core.updateSettings({ proxy: { port } });
        core.emit('proxy.changed', state());
        return state();
      },
      'proxy.sendMessage': ({ id, to, data }) => webSockets.send(id, to, data),
    },
    close() {
      listener?.close();
      clients.closeAll();
    },
  };
}
