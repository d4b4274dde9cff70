import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Command } from 'commander';
import { type EngineFlags, withEngineFlags } from '../cli/engine-flags.ts';

/** Reads the desktop app's command line. `fromFolder` is Electron's `defaultApp`: the app's folder is then an argument. */
export function parseArguments(argv: string[], fromFolder: boolean): { flags: EngineFlags; files: string[] } {
  const command = withEngineFlags(new Command('tapline'))
    .usage('[options] [files...]')
    .option('--json', 'once ready, print the addresses and the token as one line of JSON')
    .exitOverride()
    .configureOutput({ outputError: () => {} });
  // Chromium's own switches come anywhere, and commander takes all that follows an unknown flag for unknown too.
  const known = (word: string) => command.options.some(({ long }) => long === word.split('=')[0]);
  const ours = argv.slice(1).filter((word) => !word.startsWith('-') || word === '--help' || known(word));
  command.argument('[files...]').parse(ours, { from: 'user' });
  const files = command.args.slice(fromFolder ? 1 : 0);
  // Linux desktops pass a file as a URL.
  return {
    flags: command.opts(),
    files: files.map((file) => (file.startsWith('file://') ? fileURLToPath(file) : resolve(file))),
  };
}
