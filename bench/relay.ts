import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium } from '@playwright/test';
import { testCa } from '../certs/index.ts';
import { findBrowser } from '../scripts/find-browser.mjs';
import { CONCURRENCY, Load, rate } from './relay/load.ts';
import { startNginx } from './relay/nginx.ts';
import { peakMemory, scratch } from './relay/processes.ts';
import { startMitmdump, startMockttp, startTapline, type TaplineProxy } from './relay/proxies.ts';
import { printTable } from './table.ts';

const ROUNDS = 3;
const SECONDS = 3;
const LATENCY_REQUESTS = 2000;

type Measure = (load: Load) => Promise<number>;

const keptAlive: Measure = (load) => rate(load, load.keptAlive, SECONDS);
const ROWS: { name: string; measure: Measure; needed: number; aim: number }[] = [
  { name: `HTTP/1.1, ${CONCURRENCY} connections, 1 KB (/s)`, measure: keptAlive, needed: 3, aim: 5 },
  {
    name: `HTTP/2, ${CONCURRENCY} streams, 1 KB (/s)`,
    measure: (load) => rate(load, load.multiplexed, SECONDS),
    needed: 1.3,
    aim: 2,
  },
  {
    name: 'A new connection for each request (/s)',
    measure: (load) => rate(load, load.newConnections, SECONDS),
    needed: 1,
    aim: 1.3,
  },
  { name: 'One 128 MB download (MB/s)', measure: (load) => load.download('large'), needed: 1, aim: 1.3 },
];

const percentile = (sorted: number[], share: number): number => sorted[Math.floor(sorted.length * share)] ?? Number.NaN;
const whole = (value: number): string => Math.round(value).toLocaleString('en');

/** Mockttp now and then takes a reused port number for a loop. A fault of Tapline's is never passed over. */
async function measureRound(load: Load, measure: Measure, peers: Load[]): Promise<number> {
  try {
    return await measure(load);
  } catch (error) {
    if (!peers.includes(load)) throw error;
    console.log(`A peer's round is run again. ${String(error).split('\r', 1)[0]}`);
    await sleep(SECONDS * 1000);
    return measure(load);
  }
}

/** Each load's median, with the loads taking turns so that a busy moment falls on all of them. A first round warms up. */
async function compare(loads: Load[], measure: Measure, peers: Load[] = []): Promise<number[]> {
  const results = loads.map((): number[] => []);
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [index, load] of loads.entries()) {
      const result = await measureRound(load, measure, peers);
      if (round > 0) results[index]?.push(result);
      await sleep(200);
    }
  }
  return results.map((each) =>
    percentile(
      each.sort((a, b) => a - b),
      0.5,
    ),
  );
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
    return (await compare([load], keptAlive))[0];
  } finally {
    await browser.close();
  }
}

export async function run(): Promise<void> {
  const folder = scratch();
  const nginx = await startNginx(folder);
  const tapline = await startTapline('Tapline', folder);
  const peers = [await startMockttp(), await startMitmdump(folder)].filter((peer) => peer !== undefined);
  const proxies = [tapline, ...peers];
  const ours = new Load(tapline, nginx.port);
  const loads = [new Load({ ca: testCa().cert }, nginx.port), ours, ...peers.map((peer) => new Load(peer, nginx.port))];
  const names = proxies.map(({ name }) => name);

  const speeds = [['HTTPS through CONNECT', 'No proxy', ...names, 'Against the fastest peer', 'Needed', 'Aim']];
  for (const { name, measure, needed, aim } of ROWS) {
    const results = await compare(loads, measure, loads.slice(2));
    const ratio = (results[1] ?? 0) / Math.max(...results.slice(2));
    speeds.push([name, ...results.map(whole), `${ratio.toFixed(1)}×`, `${needed}×`, `${aim}×`]);
  }
  printTable(`Throughput: the median of ${ROUNDS} rounds`, speeds);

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
  ]);
  await Promise.all(peers.map((peer) => peer.stop()));

  const ruled = await startTapline('Tapline with rules', folder, [`--rules=${unmatchedRules(folder)}`]);
  const ruledLoad = new Load(ruled, nginx.port);
  const [plain = 0, withRules = 0] = await compare([ours, ruledLoad], keptAlive);
  const watched = (await withInspector(tapline, ours)) ?? 0;
  const share = (value: number): string => `${Math.round((value / plain) * 100)}%`;
  printTable('Tapline on the first row', [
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
