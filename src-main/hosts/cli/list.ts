import { once } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { Command } from 'commander';
import { publicSummary } from '../../features/control/summary.ts';
import { checkFilter } from './check-filter.ts';
import { warnOfProblems, withFileJobs } from './file-job.ts';
import { listLine } from './list-lines.ts';
import { reach, type TargetFlags, withTarget } from './remote/flags.ts';
import { print } from './terminal.ts';

interface ListFlags extends TargetFlags {
  filter?: string;
  json?: boolean;
}

const BATCH_CHARACTERS = 32 * 1024;

const HELP = `
The columns are id, method, status, response size, duration and URL, then the
cause of a failure. On a terminal a long URL is cut to fit; when piped it is
whole. FILE is anything that convert reads, or a capture that is being recorded.

Examples:
  tapline list --filter is:error
  tapline list session.har
  tapline list login.tapline --filter 'status>=400 or is:failed' --json`;

async function listRunning({ filter = '', json, ...flags }: ListFlags): Promise<void> {
  const tapline = await reach(flags);
  let cursor: string | undefined;
  do {
    // A small first page shows at once, however rare the matches are.
    const { exchanges, next } = await tapline.request('GET /exchanges', { filter, cursor, limit: cursor ? 1000 : 100 });
    await print(exchanges.map((summary) => listLine(summary, json)).join(''));
    cursor = next ?? undefined;
  } while (cursor);
}

async function listFile(file: string, { filter = '', json }: ListFlags): Promise<void> {
  const [{ asCapture }, { CaptureReader }] = await Promise.all([
    import('../../capture/formats/as-capture.ts'),
    import('../../capture/store/capture-reader.ts'),
  ]);
  const { stdout } = process;
  await withFileJobs(async (step, signal) => {
    const { capture, report } = await asCapture(file, step('Reading'));
    warnOfProblems(report);
    const reader = CaptureReader.open(capture);
    try {
      let batch = '';
      for (const summary of reader.summaries({ filter })) {
        batch += listLine(publicSummary(summary), json);
        if (batch.length < BATCH_CHARACTERS) continue;
        // Either wait lets a signal or a closed pipe be heard.
        await (stdout.write(batch) ? setImmediate(undefined, { signal }) : once(stdout, 'drain', { signal }));
        batch = '';
      }
      stdout.write(batch);
    } finally {
      reader.close();
    }
  });
}

async function list(file: string | undefined, flags: ListFlags): Promise<void> {
  await checkFilter(flags.filter ?? '');
  return file === undefined ? listRunning(flags) : listFile(file, flags);
}

export function listCommand(): Command {
  return withTarget(new Command('list'))
    .summary('list the exchanges of the running Tapline, or of a file')
    .description('Lists the exchanges of the running Tapline, or those in a file, one a line.')
    .argument('[file]', 'a capture, a HAR, or a Fiddler or Charles session')
    .option('--filter <expr>', 'list only the exchanges that match')
    .option('--json', 'print each exchange as one line of JSON')
    .addHelpText('after', HELP)
    .action(list);
}
