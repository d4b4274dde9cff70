import type { ByteString, Header, RequestHead, ResponseHead } from '../../../src-shared/model/index.ts';

/** Line breaks are refused where text is typed. This keeps one that slipped through from starting a line of its own. */
const oneLine = (text: string): string => text.replace(/[\r\n\0]/g, ' ');

/** Field lines and the blank line after them. */
export function serializeFields(headers: readonly Header[]): ByteString {
  let text = '';
  for (const [name, value] of headers) text += `${oneLine(name)}: ${oneLine(value)}\r\n`;
  return `${text}\r\n`;
}

/** A head as it goes on the wire: the bytes that arrived, unless it was edited. */
export function serializeRequestHead(head: RequestHead): ByteString {
  return (
    head.raw ??
    `${oneLine(`${head.method} ${head.target || head.authority} ${head.version}`)}\r\n${serializeFields(head.headers)}`
  );
}

export function serializeResponseHead(head: ResponseHead): ByteString {
  return head.raw ?? `${oneLine(`${head.version} ${head.status} ${head.reason}`)}\r\n${serializeFields(head.headers)}`;
}
