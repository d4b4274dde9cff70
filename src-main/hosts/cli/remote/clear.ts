import { Command } from 'commander';
import { reach, type TargetFlags, withTarget } from './flags.ts';

export function clearCommand(): Command {
  return withTarget(new Command('clear'))
    .summary("erase the running Tapline's exchanges")
    .description('Erases every exchange of the capture that is being recorded, pinned ones too. It cannot be undone.')
    .addHelpText('after', '\nExamples:\n  tapline clear && npm test && tapline list --filter is:error')
    .action(async (flags: TargetFlags) => (await reach(flags)).request('POST /clear'));
}
