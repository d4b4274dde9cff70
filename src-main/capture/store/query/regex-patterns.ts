const MAX_PATTERNS = 4;
const MAX_SOURCE = 500;

/** One piece of a regex. Whatever is not listed, such as `\x41`, `\p{L}` or `(?i)`, ends the reading. */
const TOKEN = /\\[dDwWsSbB]|\\[!-/:-@[-`{-~]|\[\^?(?:[^\\[\]]|\\[^pPxQ])+\]|\(\?:|\((?!\?)|[^\\[(*+?{]/uy;
const QUANTIFIER = /(?:[*+?]|\{\d+(?:,\d*)?\})\??/y;

/** Stands for any text, until the pattern is escaped. */
const ANY = '\0';

class Reader {
  at = 0;

  constructor(
    private readonly source: string,
    private readonly ignoreCase: boolean,
  ) {}

  /** Reads up to the end or a closing parenthesis. */
  alternatives(): string[] {
    const done: string[] = [];
    let current = [''];
    for (let token = this.take(TOKEN); token !== undefined && token !== ')'; token = this.take(TOKEN)) {
      if (token === '|') {
        done.push(...current);
        current = [''];
        continue;
      }
      let parts = token.startsWith('(') ? this.alternatives() : [this.literalOf(token)];
      const quantifier = this.take(QUANTIFIER);
      if (quantifier) parts = quantifier.startsWith('+') ? parts.map((part) => part + ANY) : [ANY];
      if (parts.length * current.length > MAX_PATTERNS) parts = [ANY];
      current = current.flatMap((start) => parts.map((part) => start + part));
    }
    return [...done, ...current];
  }

  private literalOf(token: string): string {
    const character = /^(?:\\([^a-zA-Z])|([^.^$]))$/.exec(token)?.slice(1).join('') ?? '';
    // Unicode has other cases of "k" and "s", which SQLite does not know.
    return /^[ -~]$/.test(character) && !(this.ignoreCase && /[ks]/i.test(character)) ? character : ANY;
  }

  private take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.source)?.[0];
    this.at += found?.length ?? 0;
    return found;
  }
}

/**
 * Patterns for SQL's `LIKE … ESCAPE '\'`, at least one of which fits any text that a valid regex matches. So
 * `users/\d+/(a|b)` gives `%users/%/a%` and `%users/%/b%`. Gives `undefined` if none would rule anything out.
 */
export function likePatterns(source: string, flags: string): string[] | undefined {
  if (source.length > MAX_SOURCE) return undefined;
  const reader = new Reader(source, flags.includes('i'));
  const patterns = reader
    .alternatives()
    .map((text) => `${ANY}${text}${ANY}`.replace(/[\\%_]/g, '\\$&').replace(/\0+/g, '%'));
  const useful = reader.at === source.length && patterns.length <= MAX_PATTERNS && !patterns.includes('%');
  return useful ? patterns : undefined;
}
