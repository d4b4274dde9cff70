import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium } from '@playwright/test';
import { testCa } from '../certs/index.ts';
import { findBrowser } from '../scripts/find-browser.mjs';
import { CHECKPOINT_MS } from '../src-main/capture/store/record/live-file.ts';
import { CONCURRENCY, Load, rate } from './relay/load.ts';
import { startNginx } from './relay/nginx.ts';
import { cpuTime, mappedFiles, peakMemory, scratch } from './relay/processes.ts';
import {
  startCopyRelay,
  startDesktop,
  startMitmdump,
  startMockttp,
  startTapline,
  type TaplineProxy,
} from './relay/proxies.ts';
import { printTable } from './table.ts';

/** `BENCH_QUICK=1` only shows that the benchmark runs. `BENCH_ROW` keeps the rows whose name contains it, and stops there. */
const { BENCH_QUICK, BENCH_ROW } = process.env;
const ROUNDS = BENCH_QUICK ? 1 : 5;
const SECONDS = BENCH_QUICK ? 0.3 : 2;
const LATENCY_REQUESTS = BENCH_QUICK ? 50 : 1000;

/** `warmUp` is set for a first round, whose result is not used. */
type Measure = (load: Load, warmUp: boolean) => Promise<number>;

const rateOf =
  (workload: 'keptAlive' | 'multiplexed' | 'newConnections'): Measure =>
  (load, warmUp) =>
    rate(load, load[workload], warmUp ? SECONDS / 2 : SECONDS);
const keptAlive = rateOf('keptAlive');

const ROWS: { name: string; measure: Measure; needed?: number; aim?: number }[] = [
  { name: `HTTP/2, ${CONCURRENCY} streams, 1 KB (/s)`, measure: rateOf('multiplexed'), needed: 3, aim: 3.5 },
  { name: `HTTP/1.1, ${CONCURRENCY} connections, 1 KB (/s)`, measure: keptAlive, needed: 4, aim: 6 },
  { name: 'A new connection for each request (/s)', measure: rateOf('newConnections'), needed: 1.2, aim: 1.5 },
  {
    name: 'One 128 MB download (MB/s)',
    measure: (load, warmUp) => load.download(warmUp ? 'medium' : 'large'),
    needed: 1.1,
    aim: 1.4,
  },
  {
    name: 'One 128 MB download over HTTP/2 (MB/s)',
    measure: (load, warmUp) => load.downloadHttp2(warmUp ? 'medium' : 'large'),
  },
];

const percentile = (sorted: number[], share: number): number => sorted[Math.floor(sorted.length * share)] ?? Number.NaN;
const median = (values: number[]): number =>
  percentile(
    values.toSorted((a, b) => a - b),
    0.5,
  );
const whole = (value: number): string => Math.round(value).toLocaleString('en');

/** A load with the process that it goes through. A peer's failed round is run again, and Tapline's ends the run. */
interface Party {
  load: Load;
  pid?: number;
  peer?: boolean;
  /** It writes a capture, whose log is copied a while later. That must not fall in another party's turn. */
  records?: boolean;
}

interface Result {
  speed: number;
  /** The proxy's CPU time for each request, in microseconds. */
  cpu: number;
}

async function measureRound(party: Party, measure: Measure, warmUp: boolean, triesLeft = 8): Promise<Result> {
  const { load, pid, peer } = party;
  const used = (): number => (pid ? cpuTime(pid) : 0);
  const before = { cpu: used(), sent: load.sent };
  try {
    const speed = await measure(load, warmUp);
    // What a proxy does after its last reply, such as storing it, counts too.
    await sleep(party.records ? CHECKPOINT_MS + 400 : 200);
    return { speed, cpu: ((used() - before.cpu) * 1000) / (load.sent - before.sent) };
  } catch (error) {
    // Mockttp now and then takes a reused port number for a loop.
    if (!peer || triesLeft === 0) throw error;
    console.log(`A peer's round is run again. ${String(error).split('\r', 1)[0]}`);
    await sleep(SECONDS * 1000);
    return measureRound(party, measure, warmUp, triesLeft - 1);
  }
}

/** Each party's medians. They take turns, so that a busy moment falls on all of them. */
async function compare(parties: Party[], measure: Measure): Promise<Result[]> {
  const results = parties.map((): Result[] => []);
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [index, party] of parties.entries()) {
      const result = await measureRound(party, measure, round === 0);
      if (round > 0) results[index]?.push(result);
    }
  }
  return results.map((each) => ({
    speed: median(each.map(({ speed }) => speed)),
    cpu: median(each.map(({ cpu }) => cpu)),
  }));
}

/** `parties` begins with the one that has no proxy, and then Tapline. The ceiling comes last. */
async function compareThroughput(parties: Party[], names: string[]): Promise<void> {
  const speeds = [
    ['HTTPS through CONNECT', 'No proxy', ...names, 'Against the fastest peer', 'Needed', 'Aim', 'Ceiling'],
  ];
  const costs = [['', ...names]];
  const downloads: number[] = [];
  for (const { name, measure, needed, aim } of ROWS.filter((row) => row.name.includes(BENCH_ROW ?? ''))) {
    const results = await compare(parties, measure);
    const [ours = 0, ceiling = 0] = [results[1]?.speed, results.at(-1)?.speed];
    const fastest = Math.max(...results.filter((_, index) => parties[index]?.peer).map(({ speed }) => speed));
    const ratios = [ours / fastest, needed, aim, ceiling / fastest].map((ratio) =>
      ratio ? `${ratio.toFixed(2)}×` : '',
    );
    speeds.push([name, ...results.map(({ speed }) => whole(speed)), ...ratios]);
    costs.push([name.replace(/ \(.*/, ''), ...results.slice(1).map(({ cpu }) => whole(cpu))]);
    if (name.includes('download')) downloads.push(ours);
  }
  printTable(`Throughput: the median of ${ROUNDS} rounds`, speeds);
  const [http1, http2] = downloads;
  if (http1 && http2)
    console.log(
      `\nTapline's HTTP/2 download ran at ${whole((http2 / http1) * 100)}% of its HTTP/1.1 one. It needs 80%.`,
    );
  printTable("The proxy's CPU time for each request (µs), without the desktop app's window", costs);
}

function unmatchedRules(folder: string): string {
  const matches = (i: number): string[] => [
    `host=api${i}.test`,
    `path:/v${i}/users method=POST`,
    `url~/report-${i}\\d+/`,
    `req.header.x-case=${i}`,
    `host:*.cdn${i}.test req.body:secret`,
  ];
  const rules = Array.from({ length: 20 }, (_, i) => matches(i))
    .flat()
    .map((match) => ({ match, actions: [{ type: 'respond' }] }));
  writeFileSync(join(folder, 'rules.json'), JSON.stringify({ version: 1, rules }));
  return join(folder, 'rules.json');
}

async function withInspector(tapline: TaplineProxy, load: Load): Promise<number | undefined> {
  const browser = await chromium.launch({ executablePath: findBrowser() });
  try {
    const page = await browser.newPage();
    await page.goto(tapline.inspector);
    await page.getByRole('grid', { name: 'Traffic' }).getByText('/small').first().waitFor();
    return (await compare([{ load }], keptAlive))[0]?.speed;
  } finally {
    await browser.close();
  }
}

export async function run(): Promise<void> {
  const folder = scratch();
  const nginx = await startNginx(folder);
  const tapline = await startTapline('Tapline', folder);
  const desktop = await startDesktop(folder);
  const peers = [await startMockttp(folder), await startMitmdump(folder)].filter((peer) => peer !== undefined);
  const proxies = [tapline, ...(desktop ? [desktop] : []), ...peers, await startCopyRelay()];
  const parties: Party[] = [
    { load: new Load({ ca: testCa().cert }, nginx.port) },
    ...proxies.map((proxy) => ({
      load: new Load(proxy, nginx.port),
      pid: proxy.pid,
      peer: peers.includes(proxy),
      records: proxy === tapline || proxy === desktop,
    })),
  ];
  const loads = parties.map(({ load }) => load);
  const [, ours, second] = loads as [Load, Load, Load];
  const names = proxies.map(({ name }) => name);
  await compareThroughput(parties, names);
  if (BENCH_ROW) return void (await Promise.all([...proxies, nginx].map((each) => each.stop())));

  const times: number[][] = [];
  for (const load of loads) times.push(await load.latencies(LATENCY_REQUESTS));
  const [direct = [], ...proxied] = times;
  const added = (share: number): string[] =>
    proxied.map((each) => (percentile(each, share) - percentile(direct, share)).toFixed(2));
  printTable('One request at a time, and memory', [
    ['', ...names],
    ['Added latency, p50 (ms)', ...added(0.5)],
    ['Added latency, p99 (ms)', ...added(0.99)],
    ['Peak memory (MB)', ...proxies.map(({ pid }) => whole(peakMemory(pid)))],
    ['Mapped files among it, at the end (MB)', ...proxies.map(({ pid }) => whole(mappedFiles(pid)))],
  ]);
  await Promise.all(proxies.slice(1).map((proxy) => proxy.stop()));
  desktop?.expectStored(second.sent);

  const ruled = await startTapline('Tapline with rules', folder, [`--rules=${unmatchedRules(folder)}`]);
  const ruledLoad = new Load(ruled, nginx.port);
  const [plain = 0, withRules = 0] = (await compare([{ load: ours }, { load: ruledLoad }], keptAlive)).map(
    ({ speed }) => speed,
  );
  const watched = (await withInspector(tapline, ours)) ?? 0;
  const share = (value: number): string => `${Math.round((value / plain) * 100)}%`;
  printTable('Tapline on the HTTP/1.1 row', [
    ['', 'Requests a second', 'Of the usual', 'Needed'],
    ['As usual', whole(plain), '', ''],
    ['With 100 rules that do not match', whole(withRules), share(withRules), '85%'],
    ['With an inspector open', whole(watched), share(watched), ''],
    ['Peak memory by then (MB)', whole(peakMemory(tapline.pid)), '', 'under 250'],
  ]);

  await Promise.all([tapline, ruled, nginx].map((each) => each.stop()));
  tapline.expectStored(ours.sent);
  ruled.expectStored(ruledLoad.sent);
  console.log(
    `\nAll ${whole(ours.sent + ruledLoad.sent)} exchanges that were sent through Tapline are in its captures.`,
  );
}
