import type { ByteString } from '../model/index.ts';

/** One command of a pasted script. */
export interface ShellCommand {
  words: ByteString[];
  /** What `<`, `<<` or `<<<` gives it to read. */
  input?: { text: ByteString } | { file: ByteString };
  /** It reads what the command before it prints. */
  piped?: boolean;
}

export interface Script {
  commands: ShellCommand[];
  /** Variables and substitutions as they were written, and as they stay in the words. */
  unexpanded: ByteString[];
}

/** Text that is read from left to right with sticky patterns. */
export class Scanner {
  #at = 0;

  constructor(private readonly text: string) {}

  get done(): boolean {
    return this.#at >= this.text.length;
  }

  take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.#at;
    const match = pattern.exec(this.text);
    if (match) this.#at = pattern.lastIndex;
    return match;
  }

  next(): string {
    return this.text[this.#at++] ?? '';
  }
}
