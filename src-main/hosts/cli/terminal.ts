import { codeOf, UserError } from '../../../src-shared/user-error.ts';
import { exit } from './exit.ts';

/** Control characters can drive a terminal, and direction overrides can disguise a line. */
const UNSAFE = /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

/** Captured text as one line that a terminal only shows. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (character) => {
    const code = character.charCodeAt(0).toString(16);
    return code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, '0')}`;
  });
}

/** `JSON.stringify` leaves these as they are, and a terminal or a reader of lines acts on them. */
const UNESCAPED = /[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g;

/** A value as one line of JSON that a terminal only shows. */
export const safeJson = (value: unknown): string =>
  JSON.stringify(value).replace(
    UNESCAPED,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

/** Writes to stdout, and resolves once the text has left, so that neither a slow reader nor an exit loses any. */
export const print = (text: string): Promise<void> =>
  new Promise((resolve) => process.stdout.write(text, () => resolve()));

export const MESSAGE_PREFIX = 'tapline: ';

/** Says something on stderr. Further lines are indented, so that captured text cannot pass for a message. */
export function warn(message: string): void {
  process.stderr.write(`${MESSAGE_PREFIX}${message.split('\n').map(printable).join('\n  ')}\n`);
}

/** A `UserError` as its sentence, and a fault of Tapline's own with its stack. */
export function describeError(error: unknown): string {
  if (error instanceof UserError) return error.message;
  return error instanceof Error ? (error.stack ?? error.message) : String(error);
}

/** Ends quietly when the reader has had enough, as in `tapline list FILE | head`. */
export function exitWithReader(): void {
  process.stderr.on('error', () => {});
  process.stdout.on('error', (error) => {
    if (codeOf(error) === 'EPIPE') return void exit();
    warn(`Cannot write the output: ${error.message}`);
    process.exit(1);
  });
}

/** For a command that holds a capture, and so must go on when nobody reads its output. */
export function outliveReader(): void {
  for (const stream of [process.stdout, process.stderr]) stream.removeAllListeners('error').on('error', () => {});
}
