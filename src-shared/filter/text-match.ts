import { RE2JS } from 're2js';
import { messageOf, UserError } from '../user-error.ts';

const FLAGS: Record<string, number> = { i: RE2JS.CASE_INSENSITIVE, m: RE2JS.MULTILINE, s: RE2JS.DOTALL };

/** Compiles a user's regex for the linear-time engine. Throws a `UserError` that says what is wrong with it. */
export function linearRegex(source: string, flags = ''): RE2JS {
  let bits = 0;
  for (const letter of flags) {
    const bit = FLAGS[letter];
    if (bit === undefined) throw new UserError(`"${letter}" is not a regex flag. Use i, m or s.`, 'bad-regex');
    bits |= bit;
  }
  try {
    return RE2JS.compile(source, bits);
  } catch (error) {
    const reason = /\(\?<?[=!]|\\[1-9]/.test(source)
      ? 'lookaround and backreferences are not supported'
      : messageOf(error).replace(/^error parsing regexp: /, '');
    throw new UserError(`The regex is not valid: ${reason}.`, 'bad-regex');
  }
}

/** A native regex for literal text. It has nothing to backtrack over, and needs no lower-case copy of a large body. */
export const literalRegex = (text: string, flags: string): RegExp =>
  new RegExp(text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'), flags);

/** Tests for text in any letter case, with `*` as a wildcard. Each piece is looked for once, after the one before. */
export function containing(pattern: string): (text: string) => boolean {
  if (!pattern.includes('*')) {
    const literal = literalRegex(pattern, 'i');
    return (text) => literal.test(text);
  }
  const pieces = pattern.split('*').flatMap((piece) => (piece ? [literalRegex(piece, 'gi')] : []));
  return (text) => {
    let from = 0;
    for (const piece of pieces) {
      piece.lastIndex = from;
      if (!piece.test(text)) return false;
      from = piece.lastIndex;
    }
    return true;
  };
}

/** Text as it was typed and, if it looks copied from laid-out JSON, also without the spaces that the layout added. */
export function spellingsOf(text: string): string[] {
  const compact = text.replace(/": /g, '":').replace(/([,[{])\s+(?=["[{])/g, '$1');
  return compact === text ? [text] : [text, compact];
}
