import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { trusted } from '../../certs/index.ts';
import { CLI, cleanEnv, type Outcome, runProgram } from './command.ts';
import { findProgram, lacks } from './programs.ts';
import { type Tapline, testFlags, whenReady } from './tapline.ts';

export const DESKTOP = { v4: '192.168.77.2', v6: 'fd77::2' };
export const PHONE = { v4: '192.168.77.31', v6: 'fd77::31' };
export const PROXY = `http://${DESKTOP.v4}:8888`;

/** Servers on the desktop's own loopback. Each answers with the path, and never ends `/stream`. */
export const LOCAL = { http: 'http://localhost:3000', https: 'https://localhost:3443' };

const SERVERS = `
const answer = (request, response) => request.url === '/stream' ? response.write('.') : response.end(request.url);
require('http').createServer(answer).listen(3000, '127.0.0.1');
require('https').createServer(JSON.parse(process.env.IDENTITY), answer).listen(3443, '127.0.0.1', () => console.log());
process.stdin.resume().on('end', process.exit);`;

const RELAY = `
const api = require('net').connect(process.argv[1], '127.0.0.1');
process.stdin.pipe(api).on('close', process.exit).pipe(process.stdout);`;

export const SERVE = [process.execPath, CLI, 'serve'];

const IP = findProgram('ip') ?? 'ip';

export const lacksNamespaces = (): boolean =>
  lacks('network namespaces', spawnSync('unshare', ['-rn', 'nsenter', '--version']).status === 0 && findProgram('ip'));

export interface Network {
  /** It runs on the desktop, on port 8888. Its API and inspector can be reached from this process. */
  tapline: Tapline;
  /** What Tapline has printed on stderr. */
  log(): string;
  /** What to put before a command to run it on either side. */
  onDesktop: string[];
  onPhone: string[];
  /** Stops Tapline, and starts it again as before. */
  restart(): Promise<void>;
  /** Runs curl on the phone. */
  curl(...args: string[]): Promise<Outcome>;
  close(): Promise<void>;
}

/**
 * Two network namespaces joined by a cable, a desktop and a phone, with no way to any real network.
 * `command` is what runs Tapline there.
 */
export async function startNetwork(
  dataDir: string,
  flags: string[] = [],
  env: NodeJS.ProcessEnv = {},
  command = SERVE,
): Promise<Network> {
  const children: ChildProcess[] = [];
  const inside = ({ pid }: ChildProcess): string[] => ['-t', String(pid), '-U', '-n', '--preserve-credentials'];
  async function start(program: string, args: string[], more = {}): Promise<ChildProcess> {
    const child = spawn(program, args, { env: cleanEnv(more) });
    children.push(child);
    await once(child.stdout, 'data');
    return child;
  }
  async function ip(where: ChildProcess, lines: string[]): Promise<void> {
    const { code, stderr } = await runProgram('nsenter', [...inside(where), IP, '-batch', '-'], {
      input: lines.join('\n'),
    });
    if (code !== 0) throw new Error(stderr);
  }
  const hold = ['sh', '-c', 'echo; read _'];
  const desktop = await start('unshare', ['-rn', ...hold]);
  const phone = await start('nsenter', [...inside(desktop), 'unshare', '-n', ...hold]);
  const configure = (link: string, { v4, v6 }: typeof PHONE): string[] => [
    `address add ${v4}/24 dev ${link}`,
    `address add ${v6}/64 dev ${link} nodad`,
    `link set ${link} up`,
    'link set lo up',
  ];
  await ip(desktop, [`link add wlan0 type veth peer name eth0 netns ${phone.pid}`, ...configure('wlan0', DESKTOP)]);
  await ip(phone, configure('eth0', PHONE));
  const node = [...inside(desktop), process.execPath];
  const { key, cert } = trusted();
  await start('nsenter', [...node, '-e', SERVERS], { IDENTITY: JSON.stringify({ key, cert }) });

  // The API checks the port in Host, so it has the same one on both sides.
  const bridge = createServer((socket) => {
    const relay = spawn('nsenter', [...node, '-e', RELAY, apiPort], { stdio: ['pipe', 'pipe', 'ignore'] });
    children.push(relay);
    socket.on('error', () => {}).pipe(relay.stdin.on('error', () => {}));
    relay.stdout.pipe(socket);
  });
  await once(bridge.listen(0, '127.0.0.1'), 'listening');
  const apiPort = String((bridge.address() as AddressInfo).port);

  const args = [...command, '--json', ...testFlags(dataDir), '--port=8888', `--ui-port=${apiPort}`, ...flags];
  let log = '';
  function launch(): Promise<Tapline> {
    const child = spawn('nsenter', [...inside(desktop), ...args], { env: cleanEnv(env) });
    child.stderr.on('data', (text) => {
      log += text;
    });
    return whenReady(child, dataDir);
  }
  let tapline = await launch();
  return {
    get tapline() {
      return tapline;
    },
    onDesktop: ['nsenter', ...inside(desktop)],
    onPhone: ['nsenter', ...inside(phone)],
    async restart() {
      await tapline.stop();
      tapline = await launch();
    },
    log: () => log,
    curl: (...words) => runProgram('nsenter', [...inside(phone), 'curl', '-q', '-sS', '--max-time', '25', ...words]),
    async close() {
      await tapline.stop();
      bridge.close();
      for (const one of children) one.kill();
    },
  };
}
