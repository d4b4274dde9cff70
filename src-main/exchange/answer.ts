import { STATUS_CODES } from 'node:http';
import type { Header, ResponseHead } from '../../src-shared/model/index.ts';
import { Body } from './body.ts';
import type { Response } from './request.ts';

export function responseHead(status: number, headers: readonly Header[] = []): ResponseHead {
  return { version: 'HTTP/1.1', status, reason: STATUS_CODES[status] ?? '', headers };
}

/** Builds a complete response that Tapline gives itself, such as an error page. */
export function answer(
  status: number,
  type: string,
  content: string | Uint8Array,
  headers: readonly Header[] = [],
): Response {
  const bytes = typeof content === 'string' ? Buffer.from(content) : content;
  return {
    head: responseHead(status, [
      ['Content-Type', type],
      ['Content-Length', String(bytes.length)],
      ['Cache-Control', 'no-store'],
      ...headers,
    ]),
    body: Body.of(bytes),
  };
}
