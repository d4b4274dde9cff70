import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { Command } from 'commander';
import { description, version } from '../../../package.json';
import { UserError } from '../../../src-shared/user-error.ts';
import { COMMANDS } from './commands.ts';
import { type EngineFlags, withEngineFlags } from './engine-flags.ts';
import { exit } from './exit.ts';
import { launchWindow } from './launch-window.ts';
import { serve } from './serve.ts';
import { warn } from './terminal.ts';

const EXAMPLES = `
Examples:
  tapline                     open the window, and listen on port 8888
  tapline session.har         open a file in it
  tapline serve --help        show a command's flags`;

async function openWindow(
  args: string[],
  file: string | undefined,
  flags: EngineFlags,
  program: Command,
): Promise<void> {
  if (file !== undefined && !existsSync(file)) {
    const names = program.commands.map((command) => command.name()).join(', ');
    throw new UserError(`There is no file or command named ${file}. The commands are ${names}.`);
  }
  const launch = await launchWindow(args);
  if ('exitCode' in launch) return exit(launch.exitCode);
  warn(`${launch.obstacle}, so open the inspector in a browser, at the address below.`);
  if (launch.fix) warn(launch.fix);
  await serve(flags, file === undefined ? [] : [resolve(file)]);
}

/** Makes `tapline --port 0 serve` mean `tapline serve --port 0`. */
function handDownFlags(program: Command, command: Command): void {
  for (const option of program.options) {
    const name = option.attributeName();
    const value = program.getOptionValue(name);
    if (value === undefined) continue;
    if (!command.options.some(({ long }) => long === option.long)) {
      command.error(`${command.name()} does not take ${option.long}`);
    }
    command.setOptionValueWithSource(name, value, 'cli');
  }
}

export function createProgram(args: string[]): Command {
  const program = withEngineFlags(new Command('tapline'))
    .description(`${description}. Without a command it opens the desktop window.`)
    .usage('[options] [file]\n       tapline <command> [options]')
    .argument('[file]', 'a capture or an archive to open')
    .option('--json', 'once ready, print the addresses and the token as one line of JSON')
    .version(version)
    .helpCommand(true)
    .enablePositionalOptions()
    .configureHelp({ subcommandTerm: (command) => command.name() })
    .exitOverride()
    .configureOutput({ outputError: (text) => warn(text.replace(/^error: /, '').trimEnd()) })
    .showHelpAfterError('Add --help to see how it is used.')
    .addHelpText('after', EXAMPLES)
    .hook('preSubcommand', handDownFlags)
    .action((file: string | undefined, flags: EngineFlags, command: Command) => openWindow(args, file, flags, command));
  for (const create of COMMANDS) program.addCommand(create().copyInheritedSettings(program));
  return program;
}
