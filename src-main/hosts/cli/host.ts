import { messageOf, UserError } from '../../../src-shared/user-error.ts';
import type { EngineOptions } from '../../base/core/options.ts';
import { tuneHeap } from '../../base/heap.ts';
import { type Engine, startEngine } from '../../engine/engine.ts';
import { announceRunning } from '../library/remote/running.ts';
import { type ApiServer, startApiServer } from '../server/server.ts';
import { type EngineFlags, engineOptionsOf } from './engine-flags.ts';
import { describeError, outliveReader, printable, warn } from './terminal.ts';

/** The ready line of `--json`. */
export interface Addresses {
  /** Absent while the proxy has no port. */
  proxy: string | undefined;
  inspector: string;
  api: string;
  token: string;
  ca: string;
  capture: string | undefined;
  /** The reverse listeners, if there are any. */
  reverse?: { url: string; target: string }[];
  /** With `--vpn`, the path of a wg-quick file for a device. */
  vpnProfile?: string;
}

/** An engine with its API, as `serve`, `run` and the desktop app hold one. */
export interface Host {
  engine: Engine;
  addresses: Addresses;
  /** Shows files in the inspector. One that cannot be read is a notice. */
  openFiles(paths: string[]): Promise<void>;
  /** Saves everything. */
  close(): Promise<void>;
}

export interface HostOptions extends Pick<EngineOptions, 'secrets' | 'command'> {
  /** Starts even if the proxy's port is taken, since the user can pick another in the inspector. */
  interactive?: boolean;
  /** It lasts only as long as one command, so other commands prefer any other Tapline on its data folder. */
  brief?: boolean;
}

/** One connection's fault must not take down every device's traffic, and the capture with it. */
function surviveFaults(engine: Engine): void {
  process.on('uncaughtException', (error) => {
    warn(describeError(error));
    const message = `Tapline met a fault of its own and carried on: ${messageOf(error)}`;
    engine.core.emit('app.notice', { level: 'error', message });
  });
}

async function openFiles({ files, core }: Engine, paths: string[]): Promise<void> {
  for (const path of paths) await files.open(path).catch((error) => core.notify('error', messageOf(error)));
}

/** Lets commands find this Tapline. A data folder that cannot be written is no reason not to run. */
async function announce(
  { call, core }: Engine,
  { api, token }: ApiServer,
  brief: boolean,
): Promise<(() => void) | undefined> {
  const { instance, pid } = await call('control.status');
  try {
    return announceRunning(core.options.dataDir, { pid, api, token, instance, startedAt: Date.now(), brief });
  } catch (error) {
    core.notify('warning', `Commands such as "tapline list" will not find this Tapline. ${messageOf(error)}`);
    return undefined;
  }
}

export async function startHost(
  flags: EngineFlags,
  { interactive, brief = false, secrets, command = [process.execPath, ...process.argv.slice(1, 2)] }: HostOptions = {},
): Promise<Host> {
  outliveReader();
  tuneHeap();
  const engine = await startEngine({ ...engineOptionsOf(flags), secrets, command });
  let server: ApiServer | undefined;
  let withdraw: (() => void) | undefined;
  async function close(): Promise<void> {
    try {
      withdraw?.();
      await engine.close();
    } finally {
      await server?.close();
    }
  }
  try {
    const { url, problem, caPath, reverse: listeners } = await engine.call('proxy.state');
    if (problem && !interactive) {
      throw new UserError(`${problem.message} Choose another with --port ${problem.freePort ?? 0}.`, problem.code);
    }
    if (problem) warn(`${problem.message} Choose another in the inspector.`);
    const [live] = (await engine.call('captures.state')).open;
    server = await startApiServer(engine, { port: flags.uiPort });
    surviveFaults(engine);
    const { inspector, api, token } = server;
    const reverse = listeners.flatMap(({ url, target }) => (url ? [{ url, target }] : []));
    const addresses: Addresses = { proxy: url, inspector, api, token, ca: caPath, capture: live?.path };
    if (reverse.length > 0) addresses.reverse = reverse;
    addresses.vpnProfile = (await engine.call('vpn.state')).profilePath;
    withdraw = await announce(engine, server, brief);
    return { engine, addresses, openFiles: (paths) => openFiles(engine, paths), close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** What a host prints on stdout once it is ready. */
export function readyText(addresses: Addresses, json = false): string {
  if (json) return `${JSON.stringify(addresses)}\n`;
  const { proxy, inspector, ca, capture, reverse = [], vpnProfile } = addresses;
  const line = (label: string, value: string) => `${label.padEnd(11)}${printable(value)}\n`;
  return [
    line('Proxy', proxy ?? 'not listening'),
    ...reverse.map(({ url, target }) => line('Reverse', `${url} -> ${target}`)),
    ...(vpnProfile ? [line('VPN', vpnProfile)] : []),
    line('Inspector', inspector),
    line('CA', ca),
    line('Capture', capture ?? 'none'),
  ].join('');
}
