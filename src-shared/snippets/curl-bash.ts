import type { ByteString } from '../model/index.ts';
import { curlArguments } from './curl-arguments.ts';
import { byteLiteral, INVISIBLE } from './literals.ts';
import { type SnippetRequest, textOf } from './request.ts';

/** Linux refuses an argument of 128 KB, and Git Bash a command line of 32. */
const LONGEST_ARGUMENT = 24_000;

export function bashWord(bytes: ByteString): string {
  if (/^[\w-]+$|^--[\w.-]+$/.test(bytes)) return bytes;
  const text = textOf(bytes);
  const isPlain = text !== undefined && !INVISIBLE.test(text.replaceAll('\n', ''));
  return isPlain ? `'${text.replaceAll("'", "'\\''")}'` : `$${byteLiteral(bytes)}`;
}

/** `printf` is part of the shell, so neither a NUL nor the length matters. A leading dash would be an option. */
function printing(bytes: ByteString): string {
  const octal = (byte: string): string => `\\${byte.charCodeAt(0).toString(8).padStart(3, '0')}`;
  return `printf '${bytes.replace(/^-|[%\\']|[^ -~]/g, octal)}'`;
}

export function curlForBash(request: SnippetRequest): string {
  const bytes = request.body && 'bytes' in request.body ? request.body.bytes : '';
  const piped = bytes.includes('\0') || bytes.length > LONGEST_ARGUMENT;
  const words = curlArguments(request, piped ? '-' : undefined).map((line) => line.map(bashWord).join(' '));
  return `${piped ? `${printing(bytes)} | ` : ''}curl ${words.join(' \\\n  ')}`;
}
