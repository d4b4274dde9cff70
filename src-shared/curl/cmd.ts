import type { ByteString } from '../model/index.ts';
import { Scanner, type Script, type ShellCommand } from './script.ts';

/**
 * Inside quotes a caret is an ordinary character, yet older browsers wrote their escapes there. Such a string is known
 * by having a caret before every special character, and nowhere else.
 */
const BROWSER_QUOTED = /"(?:[^"^[\]{}&%\\|<>\n]|\^[^\w "]|(?<=%)\^\w|(?<=\\)(?:\^"|[[\]{}])){1,8191}"/y;
const VARIABLE = /(?<![\^%])%(?![\da-f]{2})[a-z_]\w+%/gi;

/** How a Windows program splits its command line: see "Parsing C command-line arguments" in Microsoft's manual. */
function splitArguments(line: ByteString): ByteString[] {
  const scanner = new Scanner(line);
  const words: ByteString[] = [];
  for (scanner.take(/[ \t]+/y); !scanner.done; scanner.take(/[ \t]+/y)) {
    let word = '';
    let quoted = false;
    while (!scanner.done && (quoted || !scanner.take(/[ \t]/y))) {
      const slashes = scanner.take(/\\*/y)?.[0] ?? '';
      if (!scanner.take(/"/y)) {
        word += slashes || scanner.next();
        continue;
      }
      word += slashes.slice(0, slashes.length >> 1);
      if (slashes.length % 2 || (quoted && scanner.take(/"/y))) word += '"';
      else quoted = !quoted;
    }
    words.push(word);
  }
  return words;
}

/** One command without cmd's own escapes, and with its redirections taken out. */
function readLine(scanner: Scanner): ShellCommand {
  let line = '';
  let input: ShellCommand['input'];
  while (!scanner.done && !scanner.take(/(?=[&|\n])/y)) {
    const redirection = scanner.take(/(<|(?:(?<= )\d)?>>?&?) *(?:"([^"\n]*)"|([^ &|\n]*))/y);
    if (redirection?.[1] === '<') input = { file: redirection[2] ?? redirection[3] ?? '' };
    if (redirection) continue;
    // A caret at the end of a line escapes the first character of the next, which may be another line break.
    if (scanner.take(/\^\n?/y)) line += scanner.next();
    else {
      const escaped = scanner.take(BROWSER_QUOTED)?.[0].replace(/\^(.)/gs, '$1');
      line += escaped ?? scanner.take(/"[^"\n]*"?/y)?.[0] ?? scanner.next();
    }
  }
  return { words: splitArguments(line), ...(input && { input }) };
}

/** Splits a script into commands and words as cmd and then the program do, but expands nothing and runs nothing. */
export function readCmd(text: ByteString): Script {
  const scanner = new Scanner(text.replaceAll('\r', ''));
  const commands: ShellCommand[] = [];
  for (let piped = false; !scanner.done; piped = scanner.take(/\|\||&&|[&|\n]/y)?.[0] === '|') {
    if (scanner.take(/[ \t]*(?:rem |::)[^\n]*/iy)) continue;
    const command = readLine(scanner);
    if (command.words.length) commands.push(piped ? { ...command, piped } : command);
  }
  return { commands, unexpanded: text.match(VARIABLE) ?? [] };
}
