import { execFileSync } from 'node:child_process';
import { closeSync, existsSync, openSync, readdirSync, readFileSync, readlinkSync, readSync } from 'node:fs';
import { basename } from 'node:path';

/** A loopback connection to one of Tapline's listeners, by its two ports. */
export interface PortPair {
  client: number;
  listener: number;
}

export interface ClientProcess {
  pid: number;
  name: string;
}

/** For each pair, the process that holds the client's end, if it was found. */
export type Owners = (ClientProcess | undefined)[];

const keyOf = ({ client, listener }: PortPair): string => `${client}>${listener}`;

/** A process may end, or belong to another user, between being listed and being read. */
function orNothing<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** The kernel keeps 15 characters of a name, and Node from 24 gives its main thread a name that says nothing. */
function linuxName(pid: number): string | undefined {
  const name = orNothing(() => readFileSync(`/proc/${pid}/comm`, 'utf8').trim());
  if (!name || (name.length < 15 && !name.endsWith('MainThread'))) return name;
  const file = basename(orNothing(() => readlinkSync(`/proc/${pid}/exe`)) ?? name).replace(/ \(deleted\)$/, '');
  return name.endsWith('MainThread') || file.startsWith(name) ? file : name;
}

/** 127.0.0.0/8, `::1` or `::ffff:127.x.x.x`, as `/proc/net/tcp` writes them: in little-endian words. */
const PROC_LOOPBACK = /^(?:(?:0{16}FFFF0000)?\w{6}7F|0{24}01000000)$/;

/** A row's local port, remote address and port, and inode. State 06 is TIME_WAIT, which no process holds. */
const PROC_ROW = /: \w+:(\w{4}) (\w+):(\w{4}) (?!06)(?:\S+ +){6}([1-9]\d*)/g;

/** The kernel's TCP tables, some whole lines at a time: it formats only what is read, which is most of a lookup's cost. */
function* tcpTable(): Generator<string> {
  const buffer = Buffer.allocUnsafe(16 * 1024);
  for (const name of ['tcp', 'tcp6']) {
    const file = orNothing(() => openSync(`/proc/net/${name}`, 'r'));
    if (file === undefined) continue;
    try {
      let rest = '';
      for (let size = readSync(file, buffer); size > 0; size = readSync(file, buffer)) {
        const text = rest + buffer.toString('latin1', 0, size);
        const end = text.lastIndexOf('\n') + 1;
        rest = text.slice(end);
        yield text.slice(0, end);
      }
    } finally {
      closeSync(file);
    }
  }
}

/** The index of each pair that is listed, by the link to its socket in a process's `fd` folder. */
function socketLinks(pairs: readonly PortPair[]): Map<string, number> {
  const wanted = new Map(pairs.map((pair, index) => [keyOf(pair), index]));
  const links = new Map<string, number>();
  for (const lines of tcpTable()) {
    for (const [, from = '', to = '', port = '', inode] of lines.matchAll(PROC_ROW)) {
      const index = wanted.get(keyOf({ client: Number.parseInt(from, 16), listener: Number.parseInt(port, 16) }));
      if (index !== undefined && PROC_LOOPBACK.test(to)) links.set(`socket:[${inode}]`, index);
    }
    if (links.size >= wanted.size) break;
  }
  return links;
}

/** The numbered entries of a folder, highest first: the newest processes, or as a rule the newest descriptors. */
const numbersIn = (folder: string): number[] =>
  (orNothing(() => readdirSync(folder)) ?? [])
    .map(Number)
    .filter(Number.isInteger)
    .sort((a, b) => b - a);

/** Those of `likely` that still run, and only then, since listing them costs, all others from newest to oldest. */
function* processes(likely: readonly number[]): Generator<number> {
  yield* likely.filter((pid) => existsSync(`/proc/${pid}`));
  yield* numbersIn('/proc').filter((pid) => !likely.includes(pid));
}

export function linuxOwners(pairs: readonly PortPair[], likely: readonly number[]): Owners {
  const owners: Owners = pairs.map(() => undefined);
  const links = socketLinks(pairs);
  if (links.size === 0) return owners;
  for (const pid of processes(likely)) {
    for (const fd of numbersIn(`/proc/${pid}/fd`)) {
      const link = orNothing(() => readlinkSync(`/proc/${pid}/fd/${fd}`)) ?? '';
      const index = links.get(link);
      if (index === undefined) continue;
      const name = linuxName(pid);
      owners[index] = name ? { pid, name } : undefined;
      links.delete(link);
      if (links.size === 0) return owners;
    }
  }
  return owners;
}

/** Runs a program and gives what it printed, or nothing if it failed. */
export type Output = (program: string, args: string[]) => string;

export const outputOf: Output = (program, args) =>
  orNothing(() =>
    execFileSync(program, args, {
      encoding: 'utf8',
      timeout: 5000,
      maxBuffer: 2 ** 25,
      windowsHide: true,
      stdio: 'pipe',
    }),
  ) ?? '';

/** With `-F`, lsof prints a field on each line after its letter: `p` the pid, `c` the command, `n` the addresses. */
export function lsofOwners(pairs: readonly PortPair[], output: Output): Owners {
  const ports = [...new Set(pairs.map(({ listener }) => listener))].join();
  const found = new Map<string, ClientProcess>();
  let owner: ClientProcess = { pid: 0, name: '' };
  for (const line of output('lsof', ['-nPw', '+c0', `-iTCP:${ports}`, '-Fpcn']).split('\n')) {
    if (line[0] === 'p') owner = { pid: Number(line.slice(1)), name: '' };
    if (line[0] === 'c') owner.name = line.slice(1).replaceAll('\\x20', ' ');
    const [, client, listener] =
      /^n.*:(\d+)->(?:127\.[\d.]+|\[::1\]|\[::(?:ffff:)?127\.[\d.]+\]):(\d+)$/.exec(line) ?? [];
    if (client && owner.name) found.set(`${client}>${listener}`, owner);
  }
  return pairs.map((pair) => found.get(keyOf(pair)));
}

/** netstat translates its headings and states, so only addresses and numbers are read. A closed socket has pid 0. */
export function windowsOwners(pairs: readonly PortPair[], output: Output): Owners {
  const row = /^\s*TCP\s+\S+:(\d+)\s+(?:127\.[\d.]+|\[::1\]):(\d+)\s.*\s([1-9]\d*)\s*$/gm;
  const rows = [...output('netstat.exe', ['-ano']).matchAll(row)];
  const pids = new Map(rows.map(([, client, listener, pid]) => [`${client}>${listener}`, Number(pid)]));
  if (!pairs.some((pair) => pids.has(keyOf(pair)))) return [];
  const tasks = [...output('tasklist.exe', ['/FO', 'CSV', '/NH']).matchAll(/^"(.+?)(?:\.exe)?","(\d+)"/gim)];
  const processes = new Map(tasks.map(([, name = '', pid]) => [Number(pid), { pid: Number(pid), name }]));
  return pairs.map((pair) => processes.get(pids.get(keyOf(pair)) ?? -1));
}
