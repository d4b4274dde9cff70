import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { cleanEnv, type Outcome, runProgram } from './command.ts';
import { lacksNamespaces, type Network, SERVE, startNetwork } from './network.ts';
import { findProgram, lacks } from './programs.ts';

/** The addresses of `api.test` and `pinned.test`. Only the desktop has a route to them. */
export const ORIGIN = { v4: '198.51.100.10', v6: '2001:db8::10' };

const PATH = `${process.env.PATH}:/usr/sbin:/sbin`;

export const lacksWireGuard = (): boolean =>
  lacksNamespaces() ||
  lacks(
    'wireguard-go, wg and /dev/net/tun',
    findProgram('wireguard-go') && findProgram('wg') && existsSync('/dev/net/tun'),
  );

/** What to put before a command so that it sees this text in place of each of these files in /etc. */
function withEtc(folder: string, files: Record<string, string>): string[] {
  const own = mkdtempSync(join(folder, 'etc-'));
  const mounts = Object.entries(files).map(([name, text]) => {
    writeFileSync(join(own, name), text);
    return `mount --bind "$0/${name}" /etc/${name}`;
  });
  return ['unshare', '-m', 'sh', '-ec', `${mounts.join('; ')}; exec "$@"`, own];
}

/** What to put before a command on the desktop so that it knows the origins' names. */
export function knowingOrigins(folder: string): string[] {
  const hosts = `127.0.0.1 localhost\n${ORIGIN.v4} api.test pinned.test\n`;
  return withEtc(folder, { hosts, 'resolv.conf': 'nameserver 127.0.0.1\n' });
}

export const run = ([program = '', ...args]: string[], input?: string): Promise<Outcome> =>
  runProgram(program, args, { input, env: { PATH } });

async function runScript(where: string[], script: string): Promise<void> {
  const { code, stderr } = await run([...where, 'sh', '-ec', script]);
  if (code !== 0) throw new Error(stderr);
}

/** Starts a command that is ended with this process, if not before. */
export function start([program = '', ...args]: string[], env: NodeJS.ProcessEnv = {}): ChildProcess {
  const child = spawn(program, args, { env: cleanEnv({ PATH, ...env }), stdio: ['ignore', 'pipe', 'inherit'] });
  process.on('exit', () => child.kill());
  return child;
}

/** A desktop and a phone, where the desktop also has the origins' addresses. */
export async function startVpnNetwork(
  folder: string,
  flags: string[],
  { env = {}, command = SERVE } = {},
): Promise<Network> {
  const network = await startNetwork(join(folder, 'data'), flags, env, [...knowingOrigins(folder), ...command]);
  await runScript(network.onDesktop, `ip address add ${ORIGIN.v4} dev lo; ip address add ${ORIGIN.v6} dev lo nodad`);
  return network;
}

export interface Tunnel {
  /** What to put before a command to run it on the phone, with the profile's DNS server. */
  inside: string[];
  /** Runs `wg` on the phone. */
  wg(...args: string[]): Promise<Outcome>;
  close(): Promise<void>;
}

/** Imports a wg-quick profile on the phone and switches it on, with the client that the phone apps are built on. */
export async function switchOn({ onPhone }: Network, folder: string, profile: string): Promise<Tunnel> {
  const field = (name: string): string[] => new RegExp(`^${name} = (.+)$`, 'm').exec(profile)?.[1]?.split(', ') ?? [];
  const home = mkdtempSync(join(folder, 'phone-'));
  const control = [
    ...onPhone,
    'unshare',
    '-m',
    'sh',
    '-ec',
    'mount --bind "$0" /var/run; exec "$@"',
    join(home, 'run'),
  ];
  mkdirSync(join(home, 'run'));
  writeFileSync(join(home, 'wg0.conf'), profile.replace(/^(Address|DNS|MTU) =.*$/gm, ''), { mode: 0o600 });
  const client = start([...control, 'wireguard-go', '-f', 'wg0'], { WG_PROCESS_FOREGROUND: '1' });
  const exited = once(client, 'exit');
  while (!existsSync(join(home, 'run/wireguard/wg0.sock'))) {
    if (client.exitCode !== null) throw new Error('wireguard-go did not start.');
    await sleep(20);
  }
  const addresses = field('Address');
  await runScript(
    control,
    `wg setconf wg0 '${home}/wg0.conf'; ip link set wg0 mtu ${field('MTU')[0] ?? 1420} up
    ${addresses.map((one) => `ip address add ${one} dev wg0; ip -${one.includes(':') ? 6 : 4} route add default dev wg0`).join('\n')}`,
  );
  const etc = { hosts: '127.0.0.1 localhost\n', 'resolv.conf': `nameserver ${field('DNS')[0]}\n` };
  return {
    inside: [...onPhone, ...withEtc(home, etc)],
    wg: (...args) => run([...control, 'wg', ...args]),
    close: async () => void (client.kill() && (await exited)),
  };
}
