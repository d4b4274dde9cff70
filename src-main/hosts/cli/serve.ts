import { Command } from 'commander';
import { type EngineFlags, withEngineFlags } from './engine-flags.ts';
import { exit } from './exit.ts';
import { onStopSignal } from './stop-signals.ts';
import { warn } from './terminal.ts';

const CLOSE_PATIENCE_MS = 30_000;

/** Runs a host until it is told to stop. `files` makes it stand in for the window, and opens them. */
export async function serve(flags: EngineFlags, files?: string[]): Promise<never> {
  const stopped = new Promise(onStopSignal);
  const { readyText, startHost } = await import('./host.ts');
  const host = await startHost(flags, { interactive: files !== undefined });
  try {
    process.stdout.write(readyText(host.addresses, flags.json));
    void host.openFiles(files ?? []);
    await stopped;
  } finally {
    setTimeout(() => {
      warn('Gave up waiting for the capture to close. What was written is kept.');
      process.exit(1);
    }, CLOSE_PATIENCE_MS).unref();
    await host.close();
  }
  return exit(0);
}

export function serveCommand(): Command {
  return withEngineFlags(new Command('serve'))
    .summary('run without a window')
    .description('Runs the proxy without a window until it is interrupted, and serves the inspector to a browser.')
    .option('--json', 'once ready, print the addresses and the token as one line of JSON')
    .addHelpText(
      'after',
      '\nExamples:\n  tapline serve --capture login.tapline\n  tapline serve --port 0 --ui-port 0 --json',
    )
    .action((flags: EngineFlags) => serve(flags));
}
