import { Load } from './relay/load.ts';
import { startNginx } from './relay/nginx.ts';
import { peakMemory, scratch } from './relay/processes.ts';
import { startTapline } from './relay/proxies.ts';
import { printTable } from './table.ts';

const EXCHANGES = 1_000_000;
const SLOW_READER_MB_S = 60;

export async function run(): Promise<void> {
  const folder = scratch();
  const nginx = await startNginx(folder);
  const tapline = await startTapline('Tapline', folder);
  const load = new Load(tapline, nginx.port);
  const rows = [['One process, after', 'Peak memory (MB)', 'Needed']];
  const note = (step: string): number => rows.push([step, peakMemory(tapline.pid).toFixed(0), 'under 250']);

  note('starting');
  await load.download('huge', SLOW_READER_MB_S);
  note(`a 2 GB download to a reader that takes ${SLOW_READER_MB_S} MB/s`);
  await load.keptAlive(() => load.sent <= EXCHANGES);
  note('a million exchanges more');
  printTable('Memory', rows);

  await Promise.all([tapline.stop(), nginx.stop()]);
  tapline.expectStored(load.sent);
}
