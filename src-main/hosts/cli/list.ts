import { once } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { Command } from 'commander';
import { warnOfProblems, withFileJobs } from './file-job.ts';
import { jsonLine, textLine } from './list-lines.ts';

interface ListFlags {
  filter?: string;
  json?: boolean;
}

const BATCH_CHARACTERS = 32 * 1024;

const HELP = `
The columns are id, method, status, response size, duration and URL, then the
cause of a failure. On a terminal a long URL is cut to fit; when piped it is
whole. FILE is anything that convert reads, or a capture that is being recorded.

Examples:
  tapline list session.har
  tapline list login.tapline --filter 'status>=400 or is:failed' --json`;

async function list(file: string, { filter = '', json }: ListFlags): Promise<void> {
  const [{ filterWarning, parseFilter }, { asCapture }, { CaptureReader }] = await Promise.all([
    import('../../../src-shared/filter/index.ts'),
    import('../../capture/formats/as-capture.ts'),
    import('../../capture/store/capture-reader.ts'),
  ]);
  parseFilter(filter);
  const warning = filterWarning(filter);
  if (warning) process.stderr.write(`tapline: ${warning.message}\n`);
  const { stdout } = process;
  await withFileJobs(async (step, signal) => {
    const { capture, report } = await asCapture(file, step('Reading'));
    warnOfProblems(report);
    const reader = CaptureReader.open(capture);
    try {
      let batch = '';
      for (const summary of reader.summaries({ filter })) {
        batch += `${json ? jsonLine(summary) : textLine(summary, stdout.isTTY ? stdout.columns : undefined)}\n`;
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

export function listCommand(): Command {
  return new Command('list')
    .summary("list a file's exchanges")
    .description('Lists the exchanges in a file, one a line.')
    .argument('<file>', 'a capture, a HAR, or a Fiddler or Charles session')
    .option('--filter <expr>', 'list only the exchanges that match')
    .option('--json', 'print each exchange as one line of JSON')
    .addHelpText('after', HELP)
    .action(list);
}
