import { Command, Option } from 'commander';
import { checkFilter } from '../check-filter.ts';
import { listLine } from '../list-lines.ts';
import { print } from '../terminal.ts';
import { exchangeId, MAX_SECONDS, seconds } from './arguments.ts';
import { reach, type TargetFlags, withTarget } from './flags.ts';

interface WaitFlags extends TargetFlags {
  timeout?: number;
  since?: number;
  after?: number;
}

const HELP = `
An exchange that begins while this command is starting counts too. To count
earlier ones, look back with --since or --after.

Examples:
  tapline wait 'method=POST path=/login' --timeout 30
  tapline wait status=500 --since 1m --timeout 0`;

async function wait(filter: string, flags: WaitFlags, command: Command): Promise<void> {
  if (filter.startsWith('--')) command.error(`unknown option '${filter}'`);
  const { timeout = MAX_SECONDS, after } = flags;
  const back = flags.since ?? (after === undefined ? 0 : undefined);
  const since = back === undefined ? back : new Date(Math.ceil(performance.timeOrigin - back * 1000)).toISOString();
  await checkFilter(filter);
  const tapline = await reach(flags);
  await print(listLine(await tapline.request('GET /wait', { filter, timeout, since, after }), true));
}

export function waitCommand(): Command {
  return (
    withTarget(new Command('wait'))
      .summary('wait for an exchange that matches')
      .description('Waits for the next exchange that matches to end, and prints its line of list --json.')
      .argument('<expr>', 'a filter')
      .option('--timeout <seconds>', 'exit 1 after this long (default: no limit)', seconds)
      .option('--since <seconds>', 'also count exchanges that began this long ago', seconds)
      .option('--after <id>', 'count every exchange with a higher id; 0 is the whole capture', exchangeId)
      .addOption(new Option('--json', 'it prints JSON in any case').hideHelp())
      // A filter may start with a minus.
      .allowUnknownOption()
      .addHelpText('after', HELP)
      .action(wait)
  );
}
