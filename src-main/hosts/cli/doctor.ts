import { Command } from 'commander';
import { dataDirOf } from '../../base/files/data-dir.ts';

export function doctorCommand(): Command {
  return new Command('doctor')
    .summary('check this installation')
    .description(
      'Tests this installation on loopback, and prints a report with no secret in it. Exits 1 if a check fails.',
    )
    .option('--data-dir <folder>', 'the data folder to check')
    .option('--json', 'print the report as JSON')
    .addHelpText('after', '\nExample:\n  tapline doctor > report.txt')
    .action(async (flags: { dataDir?: string; json?: boolean }) => {
      const { examine, reportText } = await import('../doctor/doctor.ts');
      const report = await examine({ dataDir: dataDirOf(flags.dataDir) });
      process.stdout.write(flags.json ? `${JSON.stringify(report)}\n` : reportText(report));
      if (report.checks.some(({ result }) => result === 'fail')) process.exitCode = 1;
    });
}
