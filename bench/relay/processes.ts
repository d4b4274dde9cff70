import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { type AddressInfo, connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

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

/** The most memory that a process has held, in MB. Only Linux says. */
export function peakMemory(pid: number): number {
  if (process.platform !== 'linux') return Number.NaN;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) / 1024;
}
