import { headerValue, readable } from '../model/index.ts';
import { UserError } from '../user-error.ts';
import { type SnippetRequest, textOf } from './request.ts';

function bodyText({ head, body }: SnippetRequest): string {
  if (!body) return '';
  const text = 'bytes' in body && !body.bytes.includes('\0') ? textOf(body.bytes) : undefined;
  if (text === undefined || !('bytes' in body))
    throw new UserError(
      'This body is binary or in a file, and the clipboard holds only text. Copy it as curl instead.',
    );
  if (!/chunked/i.test(headerValue(head.headers, 'transfer-encoding') ?? '')) return text;
  return `${text && `${body.bytes.length.toString(16)}\r\n${text}\r\n`}0\r\n\r\n`;
}

/** The request as HTTP/1 carries it. `head.raw` must be set. */
export const rawHttp = (request: SnippetRequest): string => readable(request.head.raw ?? '') + bodyText(request);
