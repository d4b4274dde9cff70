import type { ByteString } from '../model/index.ts';
import { UserError } from '../user-error.ts';
import { unescaped } from './escapes.ts';
import { Scanner, type Script, type ShellCommand } from './script.ts';

const EXPANSION = /\$(?:[A-Za-z_]\w*|\d|\{[^{}\n]{0,200}\}|\([^()\n]{0,1000}\))|`[^`\n]{0,1000}`/y;
/** A command copied from a web page may have no-break spaces, and blanks after the backslash that continues a line. */
const BLANKS = /(?:[ \t\r]|\xc2\xa0|\\[ \t]*\r?\n|\\$)+/y;

const unclosed = (quote: string): UserError => new UserError(`The command has a ${quote} that is never closed.`);

class BashReader {
  readonly script: Script = { commands: [], unexpanded: [] };
  #command: ShellCommand = { words: [] };
  #documents: { command: ShellCommand; end: ByteString; stripTabs: boolean }[] = [];

  constructor(private readonly scanner: Scanner) {
    while (!scanner.done) this.#step();
    this.#endCommand(false);
  }

  #step(): void {
    const { scanner } = this;
    if (scanner.take(BLANKS) || scanner.take(/#[^\n]*/y)) return;
    const redirection = scanner.take(/<<<|<<-?|<|[\d&]?>>?&?/y)?.[0];
    const separator = redirection ? undefined : scanner.take(/\|\||&&|[|&;\n]/y)?.[0];
    if (redirection) this.#redirect(redirection);
    else if (separator) this.#endCommand(separator === '|');
    else this.#command.words.push(this.#word());
    if (separator === '\n') this.#readDocuments();
  }

  #endCommand(piped: boolean): void {
    if (this.#command.words.length === 0) return;
    this.script.commands.push(this.#command);
    this.#command = piped ? { words: [], piped } : { words: [] };
  }

  #redirect(operator: string): void {
    this.scanner.take(BLANKS);
    const word = this.#word();
    const command = this.#command;
    if (operator === '<') command.input = { file: word };
    else if (operator === '<<<') command.input = { text: `${word}\n` };
    else if (operator.startsWith('<<')) this.#documents.push({ command, end: word, stripTabs: operator === '<<-' });
  }

  #readDocuments(): void {
    for (const { command, end, stripTabs } of this.#documents.splice(0)) {
      let text = '';
      while (!this.scanner.done) {
        if (stripTabs) this.scanner.take(/\t+/y);
        const line = this.scanner.take(/([^\n]*)\n?/y)?.[1] ?? '';
        if (line.replace(/\r$/, '') === end) break;
        text += `${line}\n`;
      }
      command.input = { text };
    }
  }

  #word(): ByteString {
    const { scanner } = this;
    let word = '';
    while (!scanner.done && !scanner.take(/(?=[ \t\r\n|&;<>])/y)) {
      if (scanner.take(/\\\r?\n/y)) continue;
      if (scanner.take(/\\/y)) word += scanner.next();
      else if (scanner.take(/\$'/y)) word += this.#escapeQuoted();
      else if (scanner.take(/'/y)) word += this.#singleQuoted();
      else if (scanner.take(/\$?"/y)) word += this.#doubleQuoted();
      else word += scanner.take(/[\w./:=-]+/y)?.[0] ?? this.#expansion() ?? scanner.next();
    }
    return word;
  }

  #singleQuoted(): ByteString {
    const text = this.scanner.take(/([^']*)'/y)?.[1];
    if (text === undefined) throw unclosed("'");
    return text;
  }

  #escapeQuoted(): ByteString {
    let text = '';
    while (!this.scanner.take(/'/y)) {
      const piece = this.scanner.take(/[^'\\]+|\\./sy)?.[0];
      if (piece === undefined) throw unclosed("'");
      text += piece;
    }
    return unescaped(text);
  }

  #doubleQuoted(): ByteString {
    const { scanner } = this;
    let text = '';
    while (!scanner.take(/"/y)) {
      if (scanner.done) throw unclosed('"');
      if (scanner.take(/\\\r?\n/y)) continue;
      text +=
        scanner.take(/\\([$`"\\])/y)?.[1] ?? scanner.take(/[^$`"\\]+/y)?.[0] ?? this.#expansion() ?? scanner.next();
    }
    return text;
  }

  #expansion(): ByteString | undefined {
    const written = this.scanner.take(EXPANSION)?.[0];
    if (written) this.script.unexpanded.push(written);
    return written;
  }
}

/** Splits a script into commands and words as bash does, but expands nothing and runs nothing. */
export const readBash = (text: ByteString): Script => new BashReader(new Scanner(text)).script;
