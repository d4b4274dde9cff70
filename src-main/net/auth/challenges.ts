import type { ByteString } from '../../../src-shared/model/index.ts';

/** One challenge of `WWW-Authenticate`, or the credentials of `Authorization`, which share a grammar. */
export interface Challenge {
  /** In lower case, as are the names of the parameters. */
  scheme: string;
  params: Map<string, ByteString>;
}

const SEPARATORS = /[ \t,]*/y;
const WORD = /[^ \t,="]+/y;
const EQUALS = /[ \t]*=[ \t]*/y;
const QUOTED = /"(?:[^"\\]|\\.)*"?/sy;
/** Wider than a token, since devices leave base64 nonces unquoted. */
const BARE = /[^ \t,]*/y;
const TOKEN68 = /[ \t]+[\w.~+/-]+=*[ \t]*(?=,|$)/y;

/** Reads the challenges in the values of a header (RFC 9110 section 11.6.1), passing over what makes no sense. */
export function parseChallenges(values: readonly ByteString[]): Challenge[] {
  const challenges: Challenge[] = [];
  for (const value of values) {
    let at = 0;
    const take = (pattern: RegExp): string => {
      pattern.lastIndex = at;
      const text = pattern.exec(value)?.[0] ?? '';
      at += text.length;
      return text;
    };
    for (take(SEPARATORS); at < value.length; take(SEPARATORS)) {
      const word = take(WORD).toLowerCase();
      if (!word) take(QUOTED) || at++;
      else if (take(EQUALS)) {
        const quoted = take(QUOTED);
        const text = quoted ? quoted.slice(1).replace(/\\(.)|"$/gs, '$1') : take(BARE);
        const params = challenges.at(-1)?.params;
        if (!params?.has(word)) params?.set(word, text);
      } else {
        challenges.push({ scheme: word, params: new Map() });
        take(TOKEN68);
      }
    }
  }
  return challenges;
}

/** Reads a header that has parameters and no scheme, as `Authentication-Info` does. */
export const parseParams = (values: readonly ByteString[]): Challenge['params'] =>
  parseChallenges(['none', ...values])[0]?.params ?? new Map();
