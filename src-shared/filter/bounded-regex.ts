import { nativeRegex } from './native-regex.ts';
import { linearRegex } from './text-match.ts';

/** Of backtracking, at the very worst: a few milliseconds. */
const MAX_STEPS = 16_000_000;

/** The longest text on which a backtracking engine stays within `MAX_STEPS`, whatever the text. */
function safeLength(source: string): number {
  const operators = source.replace(/\\./g, 'x');
  // The bound holds only where single characters repeat, and a fixed count is small.
  if (/\)[*+?{]|\{\d\d/.test(operators)) return -1;
  const count = (pattern: RegExp): number => operators.match(pattern)?.length ?? 0;
  return (MAX_STEPS / source.length / 2 ** count(/[?|]/g)) ** (1 / (1 + count(/[*+]|\{\d,/g)));
}

/** Tests text against a user's regex, in bounded time. The quicker built-in engine is used where its worst case is small. */
export function boundedRegex(source: string, flags: string): (text: string) => boolean {
  const linear = linearRegex(source, flags);
  const native = nativeRegex(source, flags);
  const limit = safeLength(source);
  return (text) => (native && text.length <= limit ? native : linear).test(text);
}
