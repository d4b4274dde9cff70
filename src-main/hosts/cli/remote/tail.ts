import { Command } from 'commander';
import { readEvents } from '../../library/remote/events.ts';
import { checkFilter } from '../check-filter.ts';
import { listLine } from '../list-lines.ts';
import { print, warn } from '../terminal.ts';
import { reach, type TargetFlags, withTarget } from './flags.ts';

interface TailFlags extends TargetFlags {
  filter?: string;
  json?: boolean;
}

const HELP = `
The lines are those of list.

Examples:
  tapline tail --filter is:error
  tapline tail --json | jq -r .url`;

async function tail({ filter = '', json, ...flags }: TailFlags): Promise<void> {
  await checkFilter(filter);
  const tapline = await reach(flags);
  try {
    for await (const { type, data } of readEvents(await tapline.open('GET /events', { filter }))) {
      if (type === 'exchange') await print(listLine(data, json));
      else if (type === 'gap') warn('Some exchanges are left out here, since the output was read too slowly.');
      else if (type === 'ready' && process.stderr.isTTY) warn('Printing exchanges as they end. Press Ctrl+C to stop.');
    }
  } catch (error) {
    throw tapline.failure(error);
  }
  warn('Tapline has quit.');
}

export function tailCommand(): Command {
  return withTarget(new Command('tail'))
    .summary('print exchanges as they end')
    .description("Prints the running Tapline's exchanges as they end, until it quits or this is interrupted.")
    .option('--filter <expr>', 'print only the exchanges that match')
    .option('--json', 'print each exchange as one line of JSON')
    .addHelpText('after', HELP)
    .action(tail);
}
