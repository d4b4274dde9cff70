import { Command, Option } from 'commander';
import { print, safeJson } from '../terminal.ts';
import { exchangeId } from './arguments.ts';
import { exchangeText } from './exchange-text.ts';
import { reach, type TargetFlags, withTarget } from './flags.ts';

interface ShowFlags extends TargetFlags {
  json?: boolean;
  markdown?: boolean;
}

const HELP = `
Examples:
  tapline show 12
  tapline show 12 --json | jq -r .response.body
  tapline show 12 --markdown > bug.md`;

async function show(id: number, flags: ShowFlags): Promise<void> {
  const tapline = await reach(flags);
  if (flags.markdown) {
    const { callOnce } = await import('../../mcp/call-once.ts');
    return print(await callOnce(tapline.address, 'reports.markdown', { ids: [id] }));
  }
  const exchange = await tapline.request('GET /exchanges/{id}', { id });
  await print(flags.json ? `${safeJson(exchange)}\n` : exchangeText(exchange));
}

export function showCommand(): Command {
  return withTarget(new Command('show'))
    .summary('print one exchange of the running Tapline')
    .description('Prints one exchange of the running Tapline, with its bodies decoded.')
    .argument('<id>', 'its id, as list prints it', exchangeId)
    .option('--json', 'print it as one line of JSON')
    .addOption(new Option('--markdown', 'print it as a bug report, with secrets redacted').conflicts('json'))
    .addHelpText('after', HELP)
    .action(show);
}
