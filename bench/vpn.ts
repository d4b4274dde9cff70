import { once } from 'node:events';
import { existsSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { trusted } from '../certs/index.ts';
import { DESKTOP, type Network } from '../e2e/support/network.ts';
import { findProgram } from '../e2e/support/programs.ts';
import {
  knowingOrigins,
  lacksWireGuard,
  ORIGIN,
  run as runCommand,
  start,
  startVpnNetwork,
  switchOn,
  type Tunnel,
} from '../e2e/support/vpn.ts';
import { peakMemory, scratch } from './relay/processes.ts';
import { printTable } from './table.ts';

const ROUNDS = 3;
const MEGABYTES = 48;
const SMALL = { requests: 2000, connections: 8, bytes: 1024 };
const MEMORY_MB = 300;

interface Contender {
  name: string;
  pid: number;
  profile: string;
  ca: string;
}

/** Runs curl on the phone, and gives what it printed and the seconds that it took. */
type Curl = (...args: string[]) => Promise<[string, number]>;

function expect(got: string, wanted: string): void {
  if (got !== wanted) throw new Error(`Expected ${wanted.slice(0, 40)}, and got ${got.slice(0, 40)}.`);
}

async function smallRequests(curl: Curl, count: number, ...flags: string[]): Promise<number> {
  const parallel = ['--parallel', '--parallel-immediate', '--parallel-max', `${SMALL.connections}`];
  const url = `https://api.test/${SMALL.bytes}?[1-${count}]`;
  const [codes, seconds] = await curl(...parallel, ...flags, '-o', '/dev/null', '-w', '%{http_code}', url);
  expect(codes, '200'.repeat(count));
  return count / seconds;
}

const ROWS: { name: string; needed?: number; measure(curl: Curl, upload: string): Promise<number> }[] = [
  {
    name: `One ${MEGABYTES} MB download (MB/s)`,
    needed: 2,
    async measure(curl) {
      const bytes = `${MEGABYTES * 1e6}`;
      const [size, seconds] = await curl('-o', '/dev/null', '-w', '%{size_download}', `https://api.test/${bytes}`);
      expect(size, bytes);
      return MEGABYTES / seconds;
    },
  },
  {
    name: `One ${MEGABYTES} MB upload (MB/s)`,
    needed: 1,
    async measure(curl, upload) {
      const [size, seconds] = await curl('-T', upload, '-H', 'Expect:', 'https://api.test/upload');
      expect(size, `${MEGABYTES * 1e6}`);
      return MEGABYTES / seconds;
    },
  },
  {
    name: `${SMALL.connections} connections, 1 KB (/s)`,
    needed: 5,
    measure: (curl) => smallRequests(curl, SMALL.requests),
  },
  {
    name: 'A new connection for each request (/s)',
    measure: (curl) => smallRequests(curl, 100, '-H', 'Connection: close'),
  },
];

/** mitmdump in its WireGuard mode, streaming bodies and saving flows, or nothing where it has none. */
async function startMitmdump({ onDesktop }: Network, folder: string): Promise<Contender | undefined> {
  const mitmdump = findProgram('mitmdump');
  const version = mitmdump && /Mitmproxy: (\d+)/.exec((await runCommand([mitmdump, '--version'])).stdout)?.[1];
  if (!mitmdump || !(Number(version) >= 9))
    return void console.log('mitmdump 9 or later is not installed, so it is left out.');
  const settings = [`confdir=${folder}`, 'stream_large_bodies=1m', 'ssl_insecure=true', 'flow_detail=0'];
  const args = [
    '--mode',
    `wireguard@${DESKTOP.v4}:51900`,
    '-w',
    join(folder, 'flows'),
    ...settings.flatMap((one) => ['--set', one]),
  ];
  const child = start([...onDesktop, ...knowingOrigins(folder), mitmdump, ...args], { PYTHONUNBUFFERED: '1' });
  const profile = await new Promise<string>((done, fail) => {
    let printed = '';
    child.on('exit', () => fail(new Error(`mitmdump ended: ${printed}`)));
    child.stdout?.on('data', (text) => {
      printed = (printed + text).slice(0, 4000);
      const [found] = /\[Interface\].*?Endpoint = \S+\n/s.exec(printed) ?? [];
      if (found) done(found);
    });
  });
  return { name: `mitmproxy ${version}`, pid: child.pid ?? 0, profile, ca: join(folder, 'mitmproxy-ca-cert.pem') };
}

function curlIn({ inside }: Tunnel, { ca }: Contender): Curl {
  return async (...args) => {
    const began = performance.now();
    const flags = ['-q', '--no-progress-meter', '--http1.1', '--max-time', '60', '--cacert', ca];
    const { code, stdout, stderr } = await runCommand([...inside, 'curl', ...flags, ...args]);
    if (code !== 0) throw new Error(stderr);
    return [stdout, (performance.now() - began) / 1000];
  };
}

/** The CPU time that a process has used, in seconds. */
function cpuTime(pid: number): number {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1]?.split(' ').slice(11, 13) ?? [];
  return (Number(user) + Number(system)) / 100;
}

const median = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1] ?? Number.NaN;

export async function run(): Promise<void> {
  if (lacksWireGuard()) return;
  const folder = scratch();
  const [upload, identity] = [join(folder, 'upload'), join(folder, 'identity.json')];
  writeFileSync(upload, '');
  truncateSync(upload, MEGABYTES * 1e6);
  writeFileSync(identity, JSON.stringify({ key: trusted().key, cert: trusted().cert }));
  const network = await startVpnNetwork(folder, ['--insecure', '--vpn', `--vpn-host=${DESKTOP.v4}`]);
  const origin = start([...network.onDesktop, process.execPath, resolve('bench/vpn/origin.cjs'), ORIGIN.v4, identity]);
  const { ca, vpnProfile = '', process: child } = network.tapline;
  const contenders: Contender[] = [
    { name: 'Tapline', pid: child.pid ?? 0, profile: readFileSync(vpnProfile, 'utf8'), ca },
  ];
  try {
    if (origin.stdout) await once(origin.stdout, 'data');
    const peer = await startMitmdump(network, folder);
    if (peer) contenders.push(peer);
    const results = ROWS.map(() => contenders.map(() => ({ rates: [] as number[], cpu: [] as number[] })));
    // They take turns, so that a busy moment falls on both.
    for (let round = 0; round < ROUNDS; round++) {
      for (const [at, contender] of contenders.entries()) {
        const tunnel = await switchOn(network, folder, contender.profile);
        const curl = curlIn(tunnel, contender);
        try {
          await smallRequests(curl, 100);
          for (const [row, { measure }] of ROWS.entries()) {
            const before = cpuTime(contender.pid);
            results[row]?.[at]?.rates.push(await measure(curl, upload));
            results[row]?.[at]?.cpu.push(cpuTime(contender.pid) - before);
          }
        } finally {
          await tunnel.close();
        }
      }
    }
    const rows = ROWS.map(({ name, needed }, row) => {
      const each = (results[row] ?? []).map(({ rates, cpu }) => ({ rate: median(rates), cpu: median(cpu) }));
      const ratio = (each[0]?.rate ?? 0) / (each[1]?.rate ?? Number.NaN);
      const cells = each.map(
        ({ rate, cpu }) => `${Math.round(rate).toLocaleString('en')} (${cpu.toFixed(1)} s of CPU)`,
      );
      return [name, ...cells, peer ? `${ratio.toFixed(1)}×` : '', needed ? `${needed}×` : ''];
    });
    printTable(
      `Through WireGuard, from wireguard-go and curl, with HTTPS decrypted and stored. Medians of ${ROUNDS}.`,
      [
        ['', ...contenders.map(({ name }) => name), 'Ratio', 'Needed'],
        ...rows,
        ['Peak memory (MB)', ...contenders.map(({ pid }) => Math.round(peakMemory(pid))), '', `under ${MEMORY_MB}`],
      ],
    );
  } finally {
    for (const { pid } of contenders.slice(1)) if (existsSync(`/proc/${pid}`)) process.kill(pid);
    origin.kill();
    await network.close();
  }
}
