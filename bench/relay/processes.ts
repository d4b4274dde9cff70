import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

// Every child and folder has a listener that cleans it up.
process.setMaxListeners(0);

export interface Running {
  port: number;
  pid: number;
  stop(): Promise<void>;
}

export function scratch(): string {
  const folder = mkdtempSync(join(tmpdir(), 'tapline-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export async function freePort(): Promise<number> {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Waits until a child accepts connections. It is stopped with this process, if not before. */
export async function whenListening(child: ChildProcess, port: number): Promise<Running> {
  process.on('exit', () => child.kill());
  const exited = once(child, 'exit');
  const stop = async (): Promise<void> => void (child.kill() && (await exited));
  for (let attempt = 0; attempt < 600 && child.exitCode === null; attempt++) {
    const socket = connect(port, '127.0.0.1');
    const listening = await once(socket, 'connect').catch(() => false);
    socket.destroy();
    if (listening) return { port, pid: child.pid ?? 0, stop };
    await sleep(100);
  }
  throw new Error(`${child.spawnfile} did not start listening.`);
}

/** The CPU time that a process has used on all its threads, in milliseconds. Only Linux says. */
export function cpuTime(pid: number): number {
  if (process.platform !== 'linux') return Number.NaN;
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').replace(/.*\) /s, '').split(' ').slice(11);
  return (Number(user) + Number(system)) * 10;
}

/** The environment in which OpenSSL and Node use X25519, whatever group this computer's configuration prefers. */
export function x25519Env(folder: string): NodeJS.ProcessEnv {
  const path = join(folder, 'openssl.cnf');
  const lines = [
    'openssl_conf = init',
    'nodejs_conf = init',
    '[init]',
    'ssl_conf = ssl',
    '[ssl]',
    'system_default = tls',
    '[tls]',
    'Groups = X25519',
  ];
  writeFileSync(path, `${lines.join('\n')}\n`);
  return { ...process.env, OPENSSL_CONF: path };
}

function statusMegabytes(pid: number, field: string): number {
  if (process.platform !== 'linux') return Number.NaN;
  return Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) / 1024;
}

/** The most memory that a process has held, in MB. Only Linux says. */
export const peakMemory = (pid: number): number => statusMegabytes(pid, 'VmHWM');

/** How many MB of a process's memory are now pages of files, such as its own program, which the system can drop and share. */
export const mappedFiles = (pid: number): number => statusMegabytes(pid, 'RssFile');
