import { linearRegex } from './text-match.ts';

const CHARACTER = String.raw`[\w /=&:,@%#.-]|\\[./?+*()[\]^$|dwDW]|\[\^?(?:\w(?:-\w)?|[./=&:%]|\\[dw./])+\]`;
/** Syntax that both engines read alike, in which only single characters repeat. */
const TAME = new RegExp(String.raw`^(?:(?:${CHARACTER})(?:[*+?]|\{\d\})?|\(\?:|[()|^$])*$`);
const MAX_TAME_SOURCE = 200;
/** The engines differ over line breaks and over the case of some other characters. */
const PRINTABLE = /^[ -~]*$/;
/** Of backtracking, at the very worst: a few milliseconds. */
const MAX_STEPS = 16_000_000;

/** The longest text on which a backtracking engine stays within `MAX_STEPS`, whatever the text. */
function safeLength(source: string): number {
  if (source.length > MAX_TAME_SOURCE || !TAME.test(source)) return -1;
  const operators = source.replace(/\\./g, '');
  const count = (pattern: RegExp): number => operators.match(pattern)?.length ?? 0;
  return (MAX_STEPS / source.length / 2 ** count(/[?|]/g)) ** (1 / (1 + count(/[*+]/g)));
}

/**
 * Tests text against a user's regex, in bounded time. The built-in engine is ten times quicker than the linear one, so
 * it is used where its worst case is small.
 */
export function boundedRegex(source: string, flags: string): (text: string) => boolean {
  const linear = linearRegex(source, flags);
  const limit = safeLength(source);
  if (limit < 0) return (text) => linear.test(text);
  const native = new RegExp(source, flags.includes('i') ? 'i' : '');
  return (text) => (text.length <= limit && PRINTABLE.test(text) ? native : linear).test(text);
}
