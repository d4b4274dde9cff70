import type { Command, Option } from 'commander';
import { createProgram } from '../../src-main/hosts/cli/program.ts';
import { code, list, paragraphs } from './markdown.ts';

const flagList = (options: readonly Option[]): string =>
  list(options.map(({ flags, description }) => [flags, description]));

function usageOf(command: Command): string {
  const args = command.registeredArguments.map((argument) => {
    const name = argument.name().toUpperCase() + (argument.variadic ? '…' : '');
    return argument.required ? name : `[${name}]`;
  });
  return ['tapline', command.name(), ...args].join(' ');
}

/** Flags that mean the same wherever they appear. */
const COMMON = ['--filter', '--json', '--data-dir'];

const keyOf = ({ flags, description }: Option): string => `${flags} ${description}`;

/** Every command with its flags. A flag that several commands share is explained once, and then only named. */
export function commandsSection(): string {
  const program = createProgram([]);
  const engineFlags = program.options.filter(({ long }) => long !== '--version');
  const explained = new Set(engineFlags.map(keyOf));

  function describe(command: Command): string {
    const startsEngine = command.options.some(({ long }) => long === '--ui-port');
    const own = command.options.filter(
      ({ hidden, long }) => !hidden && !(startsEngine && engineFlags.some((flag) => flag.long === long)),
    );
    const title = `**${code(usageOf(command))}**: ${command.summary()}.`;
    const names = (options: Option[]): string => code(options.map(({ short, long }) => short ?? long).join(' '));
    if (command.name() === 'send') return `${title} Its \`--help\` explains ${names(own)}.`;
    const repeated = own.filter((option) => COMMON.includes(option.long ?? '') || explained.has(keyOf(option)));
    const fresh = own.filter((option) => !repeated.includes(option));
    for (const option of fresh) explained.add(keyOf(option));
    return paragraphs(repeated.length > 0 ? `${title} It takes ${names(repeated)}.` : title, flagList(fresh));
  }

  return paragraphs(
    '## Commands',
    '**`tapline [FILE]`** opens the window. It shares these flags with `serve` and `run`:',
    flagList(engineFlags),
    'Below, `--filter` takes a [filter](filters.md), and `--json` prints for programs.',
    ...program.commands.map(describe),
  );
}
