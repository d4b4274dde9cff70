import { existsSync, realpathSync } from 'node:fs';
import { dirname, extname, resolve } from 'node:path';
import { Command } from 'commander';
import { formatCount } from '../../../src-shared/quantities.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import { eraseProgress, warnOfProblems, withFileJobs } from './file-job.ts';
import { printable } from './terminal.ts';

interface ConvertFlags {
  filter?: string;
  redact?: boolean;
}

const HELP = `
IN is recognised by its content: a Tapline capture, a HAR, a Fiddler .saz, or a
Charles .chlsj, .chlsx or .chlz, gzipped or not. An entry that cannot be read is
reported on stderr, and the rest are converted. OUT is replaced only once it is
complete. IN may also be a .http file, a Postman collection, an OpenAPI document
or curl commands.

Examples:
  tapline convert openapi.yaml api.http
  tapline convert session.saz session.har
  tapline convert login.tapline bug.har --filter 'host=api.test' --redact`;

async function convert(input: string, output: string, { filter = '', redact = false }: ConvertFlags): Promise<void> {
  const format = extname(output).slice(1).toLowerCase();
  if (format !== 'har' && format !== 'tapline' && format !== 'http') {
    throw new UserError(
      `Cannot write ${output}: its name must end in .har or .tapline, or in .http for the requests alone.`,
    );
  }
  if (existsSync(input) && existsSync(output) && realpathSync.native(input) === realpathSync.native(output)) {
    throw new UserError(`Cannot write ${output}: it is the file being read. Choose another name.`);
  }
  const report = (written: string, redacted: number): void => {
    const secrets = redact ? `, with ${formatCount(redacted, 'secret')} redacted` : '';
    process.stdout.write(`Wrote ${written} to ${printable(output)}${secrets}.\n`);
  };
  if (format === 'http') {
    const { count, redacted } = await (await import('./convert-to-http.ts')).convertToHttp(
      input,
      output,
      filter,
      redact,
    );
    return report(formatCount(count, 'request'), redacted);
  }
  const [{ parseFilter }, { asCapture }, { FileJobs }] = await Promise.all([
    import('../../../src-shared/filter/index.ts'),
    import('../../capture/formats/as-capture.ts'),
    import('../../capture/formats/file-jobs.ts'),
  ]);
  parseFilter(filter);
  await withFileJobs(async (step) => {
    const jobs = new FileJobs();
    try {
      // Beside the output, since the system's temporary folder may be held in memory.
      const read = await asCapture(input, { ...step('Reading'), folder: dirname(resolve(output)), jobs });
      warnOfProblems(read.report);
      const request = { capture: read.capture, criteria: { filter }, redact, to: output, format } as const;
      const { count, redacted } = await jobs.export(request, step('Writing')).finally(read.remove);
      eraseProgress();
      report(formatCount(count, 'exchange'), redacted);
    } finally {
      await jobs.close();
    }
  });
}

export function convertCommand(): Command {
  return new Command('convert')
    .summary('convert a file to .har, .tapline or .http')
    .description('Reads any supported file, and writes it as a HAR, a Tapline capture or a collection.')
    .argument('<in>', 'the file to read')
    .argument('<out>', 'the file to write, ending in .har, .tapline or .http')
    .option('--filter <expr>', 'write only the exchanges that match')
    .option('--redact', 'replace authorization, cookies, passwords and tokens, and say how many')
    .addHelpText('after', HELP)
    .action(convert);
}
