import { type ByteString, readable } from '../model/index.ts';
import { curlArguments } from './curl-arguments.ts';
import type { SnippetRequest } from './request.ts';

/** cmd takes 8,191 characters in a command, escapes and headers included. */
const LONGEST_BODY = 2000;
const BASE64_LINE = /.{1,4000}/g;
const BODY_FILE = 'tapline-body';

/**
 * Quotes for the program, and then escapes for cmd, which so never sees a quoted string. A caret after `%` spoils the
 * name of any variable, and a line break is a caret with an empty line.
 */
export function cmdWord(bytes: ByteString): string {
  if (/^[\w.-]+$/.test(bytes)) return bytes;
  const quoted = `"${readable(bytes).replace(/(\\*)("|$)/g, (_, slashes, quote) => slashes + slashes + (quote && '\\"'))}"`;
  return quoted
    .replace(/(?!\n|\t)\p{Cc}/gu, '')
    .replace(/["^&|<>()%!]|(?<=%)[^\n]/gu, '^$&')
    .replaceAll('\n', '^\n\n');
}

/** cmd drops carriage returns and passes other bytes through a code page, so such a body goes by way of a file. */
function writing(bytes: ByteString): string[] {
  const pieces = btoa(bytes).match(BASE64_LINE) ?? [];
  return [
    ...pieces.map((piece, index) => `${index ? '>>' : '>'}${BODY_FILE}.txt echo ${piece}`),
    `certutil -f -decode ${BODY_FILE}.txt ${BODY_FILE}.bin >nul`,
  ];
}

export function curlForCmd(request: SnippetRequest): string {
  const bytes = request.body && 'bytes' in request.body ? request.body.bytes : '';
  const byFile = /[^\n -~]/.test(bytes) || bytes.length > LONGEST_BODY;
  const words = curlArguments(request, byFile ? `${BODY_FILE}.bin` : undefined).map((line) =>
    line.map(cmdWord).join(' '),
  );
  return [...(byFile ? writing(bytes) : []), `curl ${words.join(' ^\n  ')}`].join('\n');
}
