import type { Opened } from '../api/composer.ts';
import { bytesOf, onWire, readable } from '../model/index.ts';
import { UserError } from '../user-error.ts';
import { type CurlOption, parseArguments } from './arguments.ts';
import { readBash } from './bash.ts';
import { readCmd } from './cmd.ts';
import { unescaped } from './escapes.ts';
import { ONLY_PRINT } from './options.ts';
import type { CurlFiles } from './reading.ts';
import { curlRequests } from './requests.ts';
import type { ShellCommand } from './script.ts';

const MAX_REQUESTS = 50;
const MAX_CHARACTERS = 2_000_000;
const CURL = /(?:^|[\\/])curl(?:\.exe)?$/i;
const CMD_SIGNS = /\s\^"|\s\^\r?$|\^[&%{\\]|[\s"@][a-z]:\\|^\s*curl\.exe\s/im;

/** Whether pasted text is meant as a command, and not as a URL. */
export const looksLikeCurl = (text: string): boolean => /(?:^|[\n|$>]) *curl(?:\.exe)?[ \t]+\S/i.test(text);

/** cmd has no single quotes and continues no line with a backslash. */
const isForCmd = (text: string): boolean => !/^[^"']*'|\s\\\r?\n\s*-/.test(text) && CMD_SIGNS.test(text);

/** What a command prints, where that is plain from its words. */
function printedBy({ words: [program, ...args], input }: ShellCommand): ShellCommand['input'] {
  const [first = '', second] = args;
  if ((program === 'cat' || program === 'type') && second === undefined) return first ? { file: first } : input;
  if (program === 'echo' && first === '-n') return { text: args.slice(1).join(' ') };
  if (program === 'echo' && !first.startsWith('-')) return { text: `${args.join(' ')}\n` };
  if (program !== 'printf') return undefined;
  if (first === '%s') return { text: args.slice(1).join('') };
  const isPlain = second === undefined && !first.replaceAll('%%', '').includes('%');
  return isPlain ? { text: unescaped(first.replaceAll('%%', '%')) } : undefined;
}

function withInput(files: CurlFiles, input: ShellCommand['input'], onLacking: () => void): CurlFiles {
  const file = input && 'file' in input ? readable(input.file) : undefined;
  return {
    locate: (name) => (name === '-' ? file && files.locate(file) : files.locate(name)),
    read(name) {
      if (name !== '-') return files.read(name);
      if (input) return 'text' in input ? bytesOf(input.text) : files.read(readable(input.file));
      onLacking();
      return undefined;
    },
  };
}

function notHonoured({ name, value, on }: CurlOption): string {
  if (name === 'unknown') return `${readable(value)} is not an option that Tapline knows.`;
  return `--${on ? '' : 'no-'}${name}${value && ` ${readable(value)}`} is not applied.`;
}

function checkCount(requests: number, most: number): void {
  if (requests > most) throw new UserError(`That text holds more than ${most} requests. Paste fewer at a time.`);
}

function requestsOf(args: string[], input: ShellCommand['input'], files: CurlFiles, most: number): Required<Opened>[] {
  return parseArguments(args).flatMap((options) => {
    checkCount(options.filter(({ name }) => name === 'url').length, most);
    const own = new Set<string>();
    const lacking = () => own.add('The command reads its standard input, which a paste lacks, so that part is empty.');
    const { requests, notes, unused } = curlRequests(options, withInput(files, input, lacking));
    if (!requests[0]?.url) own.add('The command has no URL.');
    const all = [...own, ...notes, ...unused.filter(({ name }) => !ONLY_PRINT.has(name)).map(notHonoured)];
    return requests.map((draft) => ({ draft, notes: all }));
  });
}

/** The requests of every curl command in a pasted script for bash or cmd. Nothing in it is run. */
export function readPasted(text: string, files: CurlFiles, most = MAX_REQUESTS): Required<Opened>[] {
  if (text.length > MAX_CHARACTERS) throw new UserError('That text is over 2 MB. Send so large a body from a file.');
  const script = onWire(text.replace(/^\s*(?:[$%>]|[A-Z]:\\[^>\n]*>) *(?=curl)/, ''));
  const { commands, unexpanded } = isForCmd(text) ? readCmd(script) : readBash(script);
  const notes = [...new Set(unexpanded)].map((one) => `${readable(one)} is left as it is written, since no shell ran.`);
  const isCurl = (command?: ShellCommand): boolean => CURL.test(command?.words[0] ?? '');
  const found = commands.flatMap((command, index) => {
    const before = commands[index - 1];
    if (isCurl(command)) {
      const input = command.input ?? (command.piped && before ? printedBy(before) : undefined);
      return requestsOf(command.words.slice(1), input, files, most);
    }
    const feedsCurl = commands[index + 1]?.piped && isCurl(commands[index + 1]) && printedBy(command);
    if (!feedsCurl) notes.push(`"${readable(command.words.join(' ')).slice(0, 60)}" is not curl, and was not run.`);
    return [];
  });
  if (found.length === 0) throw new UserError('There is no curl command with a URL or an option in that text.');
  checkCount(found.length, most);
  return found.map((request) => ({ ...request, notes: [...new Set([...request.notes, ...notes])] }));
}
