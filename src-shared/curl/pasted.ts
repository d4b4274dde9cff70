import type { Opened } from '../api/composer.ts';
import { bytesOf, onWire, readable } from '../model/index.ts';
import { UserError } from '../user-error.ts';
import { type CurlOption, parseArguments } from './arguments.ts';
import { readBash } from './bash.ts';
import { readCmd } from './cmd.ts';
import { unescaped } from './escapes.ts';
import { FETCH_CALL, readFetch } from './fetch.ts';
import { ONLY_PRINT } from './options.ts';
import { POWERSHELL_CALL, readPowerShell } from './powershell.ts';
import type { CurlFiles } from './reading.ts';
import { repaired, straightened, unwrapped } from './repair.ts';
import { curlRequests } from './requests.ts';
import type { Script, ShellCommand } from './script.ts';

const MAX_REQUESTS = 50;
const MAX_CHARACTERS = 2_000_000;
const CURL = /(?:^|[\\/])curl(?:\.exe)?$/i;
const CURL_CALL =
  /(?:^|[\n|$>#%`;&!❯➜]|\$\()[ \t]*(?:(?:sudo|timeout|watch|docker|kubectl)(?: +[\w./=:-]+){1,9} +)?(?:(?:sudo|env|time|watch|command|-\w+|\w+=(?:'[^'\n]*'|"[^"\n]*"|[^\s'"&;|]{0,2000})) +){0,9}(?:\/[\w/]+\/)?curl(?:\.exe)?[ \t\u00a0]+\S/i;
/** The last is a doubled quote inside JSON, as Firefox writes for Windows. */
const CMD_SIGNS = /\s\^"|\s\^\r?$|\s\^ +-|\^[&%{\\]|[\s"@][a-z]:\\|^[ \t]*curl\.exe\s|[{[,:=] ?""[^\s,}\]]/im;
/** Words that may come before the program's name, and change nothing that it sends. */
const PREFIX = /^(?:env|time|command|-\w+|\w+=.*)$/s;
/** Programs that run the command that follows their own arguments. */
const WRAPPER = /^(?:sudo|timeout|watch|docker|kubectl)$/;

export const looksLikeCurl = (text: string): boolean => CURL_CALL.test(text);

/** Whether pasted text is meant as a command, and not as a URL. */
export const looksLikeCommand = (text: string): boolean =>
  [CURL_CALL, FETCH_CALL, POWERSHELL_CALL].some((call) => call.test(text));

/** cmd has no single quotes and continues no line with a backslash or a backtick. */
function isForCmd(text: string): boolean {
  if (/^[^"']*'|\s[\\`]\s+-|[{[,:] ?`"/.test(text) || !CMD_SIGNS.test(text)) return false;
  return /\s\^"/.test(text) || !/\s\$?['‘“]/.test(text.replace(/"[^"]*"/g, '""').replace(/\\""/g, ''));
}

function scriptOf(text: string): Script & { notes: string[] } {
  if (isForCmd(text)) return { ...readCmd(onWire(text)), notes: [] };
  const read = (some: string): Script & { notes: string[] } => {
    const { text: whole, notes } = repaired(some);
    return { ...readBash(onWire(whole)), notes };
  };
  try {
    return read(text);
  } catch (error) {
    // One quote of a pair may have been curled.
    if (straightened(text) === text) throw error;
    return { ...read(straightened(text)), notes: ['Curly quotes were read as straight ones.'] };
  }
}

function withoutPrefix(command: ShellCommand): ShellCommand {
  const { words } = command;
  const first = words.findIndex((word) => !PREFIX.test(word));
  const at = WRAPPER.test(words[first] ?? '') ? words.findIndex((word) => CURL.test(word)) : first;
  return CURL.test(words[at] ?? '') ? { ...command, words: words.slice(at) } : command;
}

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

/** The requests of a pasted script: its curl commands, or else its `fetch` or PowerShell calls. Nothing in it is run. */
export function readPasted(text: string, files: CurlFiles, most = MAX_REQUESTS): Required<Opened>[] {
  if (text.length > MAX_CHARACTERS) throw new UserError('That text is over 2 MB. Send so large a body from a file.');
  const code = unwrapped(text);
  // A body may mention any of them, so the one that comes first decides.
  const [curl = 0, fetch = 0, powerShell = 0] = [CURL_CALL, FETCH_CALL, POWERSHELL_CALL].map(
    (call) => code.search(call) >>> 0,
  );
  if (Math.min(fetch, powerShell) < curl) {
    const calls = fetch < powerShell ? readFetch(code) : readPowerShell(code, files);
    checkCount(calls.length, most);
    if (calls.length) return calls;
  }
  const script = scriptOf(code);
  const commands = script.commands.map(withoutPrefix);
  const notes = [
    ...script.notes,
    ...script.unexpanded.map((one) => `${readable(one)} is left as it is written, since no shell ran.`),
  ];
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
