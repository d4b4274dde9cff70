import { Command } from 'commander';
import { dataDirOf } from '../../base/files/data-dir.ts';
import { warnOfProblems } from './file-job.ts';
import { type TargetFlags, withTarget } from './remote/flags.ts';
import { onStopSignal } from './stop-signals.ts';
import { describeError, warn } from './terminal.ts';

const HELP = `
An MCP client starts this command itself. Settings > Agents has the lines to
paste into one. Results are redacted. Mocks and replays are refused until you
allow changes there.

Examples:
  claude mcp add tapline -- tapline mcp
  claude mcp add checkout-bug -- tapline mcp /path/to/checkout.har`;

async function mcp(file: string | undefined, { dataDir, port }: TargetFlags): Promise<void> {
  // Exiting, unlike dying of the signal, removes the converted copy of a file.
  onStopSignal(() => process.exit(0));
  if (process.stdin.isTTY)
    warn('This command speaks MCP on stdin and stdout. Add --help to see how a client starts it.');
  const { serveMcp } = await import('../mcp/server.ts');
  const onFault = (error: unknown): void => warn(describeError(error));
  if (file === undefined) {
    const { runningSource } = await import('../mcp/running-source.ts');
    return serveMcp(runningSource(dataDirOf(dataDir), port || undefined), onFault);
  }
  const { asCapture } = await import('../../capture/formats/as-capture.ts');
  // A client gives up on a server that is slow to start, so a large file is converted while it connects.
  const converted = asCapture(file).then((imported) => {
    warnOfProblems(imported.report);
    return imported;
  });
  const [{ remove }] = await Promise.all([
    converted,
    serveMcp({ path: async () => (await converted).capture }, onFault),
  ]);
  remove();
}

export function mcpCommand(): Command {
  return withTarget(new Command('mcp'))
    .summary('let a coding agent read the traffic')
    .description('Serves the running Tapline, or a file, to a coding agent by the Model Context Protocol on stdio.')
    .argument('[file]', 'a capture or an archive to serve, with nothing running')
    .addHelpText('after', HELP)
    .action(mcp);
}
