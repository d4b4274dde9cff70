import { EMULATOR_HOST } from '../../../src-shared/api/devices.ts';
import type { ProxyState, proxyApi } from '../../../src-shared/api/proxy.ts';
import { hostOf } from '../../../src-shared/model/index.ts';
import { codeOf, messageOf } from '../../../src-shared/user-error.ts';
import type { Core, Feature } from '../../base/core/core.ts';
import type { WebSockets } from '../../exchange/messages/websockets.ts';
import { Clients, type Serve } from './clients.ts';
import { serveProxyClient } from './forward-proxy.ts';
import { freePortAfter, Listener } from './listener.ts';
import { TEST_URL } from './own-site.ts';
import type { Relay } from './relay.ts';
import { ReverseListeners } from './reverse/listeners.ts';
import { Redirections } from './transparent.ts';

interface ProxyParts extends Relay {
  core: Pick<Core, 'options' | 'settings' | 'updateSettings' | 'emit' | 'notify'>;
  webSockets: WebSockets;
  /** Hears the proxy's port, whenever it opens one. */
  onListening(port: number): void;
}

/** A tunnel to the emulator's address is not dialled early while requests for that go to loopback instead. */
function withEmulatorHost(relay: Relay): Relay {
  const { core, rules } = relay;
  return {
    ...relay,
    rules: {
      breaksHandshake: (connect, client) => rules.breaksHandshake(connect, client),
      mayAnswer: (connect) =>
        (core.settings.devices.mapEmulatorHost && hostOf(connect) === EMULATOR_HOST) || rules.mayAnswer(connect),
    },
  };
}

/**
 * Starts the proxy. A port that cannot be had is a `problem` in its state, so that the user can pick another. Throws
 * if a `--reverse` cannot be read or opened.
 */
export async function createProxy(parts: ProxyParts): Promise<Feature<typeof proxyApi>> {
  const { core, authority, webSockets, onListening } = parts;
  const relay = withEmulatorHost(parts);
  const clients = new Clients(relay);
  const reverse = new ReverseListeners(relay, clients, core);
  const redirections = core.options.transparent ? new Redirections(relay) : undefined;
  const serve: Serve = (client) => serveProxyClient(relay, client, redirections);
  const wanted = core.options.port ?? core.settings.proxy.port;
  let lan = core.options.lan ?? core.settings.devices.lan;
  let listener: Listener | undefined;
  let problem: ProxyState['problem'];
  let changing: Promise<unknown> = Promise.resolve();

  const state = (): ProxyState => ({
    port: listener?.port ?? wanted,
    url: listener?.url,
    lan,
    problem,
    testUrl: TEST_URL,
    caPath: authority.path,
    reverse: reverse.state,
  });
  async function listen(port: number): Promise<void> {
    if (port === listener?.port) return;
    const opened = await new Listener(relay, port, (socket) => clients.accept(socket, 'proxy', serve)).open(lan);
    listener?.close();
    listener = opened;
    problem = undefined;
    onListening(opened.port);
  }
  /** Changes what listens, one change at a time, and announces the result. */
  function change(work: () => Promise<void> | void): Promise<ProxyState> {
    const done = changing.then(work).then(() => {
      core.emit('proxy.changed', state());
      return state();
    });
    changing = done.catch(() => {});
    return done;
  }
  async function close(): Promise<void> {
    await changing;
    listener?.close();
    reverse.close();
    clients.closeWhere(() => true);
  }

  try {
    await listen(wanted);
  } catch (error) {
    const code = codeOf(error) ?? 'listen-failed';
    problem = { code, message: messageOf(error), freePort: await freePortAfter(wanted) };
  }
  await reverse.start(lan).catch(async (error: unknown) => {
    await close();
    throw error;
  });

  return {
    handlers: {
      'proxy.state': state,
      'proxy.listen': ({ port }) =>
        change(async () => {
          await listen(port);
          core.updateSettings({ proxy: { port } });
        }),
      'proxy.setLan': ({ on }) =>
        change(async () => {
          await listener?.open(on);
          lan = on;
          await reverse.reopen(on);
          if (!on) clients.closeDevices();
          core.updateSettings({ devices: { lan } });
        }),
      'proxy.addReverse': (wish) => change(() => reverse.add(wish, lan)),
      'proxy.removeReverse': ({ port }) => change(() => reverse.remove(port)),
      'proxy.sendMessage': ({ id, to, data }) => webSockets.send(id, to, data),
    },
    close,
  };
}
