import { isUtf8 } from 'node:buffer';
import {
  type Header,
  headerValue,
  type Note,
  type RequestHead,
  type ResponseHead,
} from '../../../../src-shared/model/index.ts';
import { contentCodings, decodeContent } from '../../../wire/content/index.ts';
import { isBodiless, switchesProtocol } from '../../../wire/http1/framing.ts';
import {
  absentBody,
  bytesOfText,
  contentLength,
  foreignBody,
  fromBase64,
  type ImportedBody,
  withMediaType,
} from '../foreign/body.ts';
import { isBinary } from '../input/binary.ts';
import { countOf, type Fields, fieldsOf, isFields, listOf, textOf } from '../input/loose.ts';

const typeOf = (headers: readonly Header[], content: Fields): string | undefined =>
  headerValue(headers, 'content-type') ?? textOf(content.mimeType);

/** Text that is marked as base64, but has spaces between words, or the stated size as it stands and is no base64. */
function isPlainAfterAll(text: string, unpacked: Buffer, size?: number): boolean {
  if (size === unpacked.length) return false;
  return (
    /\w \w/.test(text) || (size === text.length && unpacked.toString('base64') !== text.trim() && isBinary(unpacked))
  );
}

const isUnmarkedBase64 = (text: string, unpacked: Buffer, size?: number): boolean =>
  size === unpacked.length && isBinary(unpacked) && unpacked.toString('base64') === text;

function decodesWhole(bytes: Buffer, headers: readonly Header[]): boolean {
  const { problem, bytes: output } = decodeContent(bytes, contentCodings(headers));
  return !problem && output.length > 0;
}

function bytesIn(content: Fields, headers: readonly Header[], size: number | undefined): Buffer | undefined {
  const text =
    isFields(content.text) || Array.isArray(content.text) ? JSON.stringify(content.text) : textOf(content.text);
  if (!text) return undefined;
  const marked = /^base64$/i.test(textOf(content.encoding ?? content._encoding) ?? '');
  const coded = contentCodings(headers).length > 0;
  const stated = countOf(content.size);
  const unpacked = marked || stated !== text.length ? fromBase64(text) : undefined;
  if (unpacked && (marked ? !isPlainAfterAll(text, unpacked, stated) : isUnmarkedBase64(text, unpacked, stated))) {
    return unpacked;
  }
  // A compressed body that a tool kept as text has a character for each byte, or is in base64.
  const asBytes = coded && !/[\u0100-\uffff]/.test(text) ? [Buffer.from(text, 'latin1'), unpacked] : [];
  const compressed = asBytes.find((bytes) => bytes && isBinary(bytes) && decodesWhole(bytes, headers));
  return compressed ?? bytesOfText(text, typeOf(headers, content), coded ? undefined : size);
}

/** Chrome leaves parameters encoded and Charles decodes them; the size tells which, where there is one. */
function formOf(params: Fields[], size: number | undefined): Buffer {
  const pairs = params.map((param): [string, string] => [textOf(param.name) ?? '', textOf(param.value) ?? '']);
  const asGiven = Buffer.from(pairs.map((pair) => pair.join('=')).join('&'));
  return asGiven.length === size ? asGiven : Buffer.from(new URLSearchParams(pairs).toString());
}

/** Charles gives a file's bytes in base64 without saying so. */
function partContent(param: Fields): Buffer {
  const value = textOf(param.value) ?? '';
  const decoded = param.fileName && value.length % 4 === 0 ? fromBase64(value) : undefined;
  const textual = /^text\/|json|xml/i.test(textOf(param.contentType) ?? '');
  return decoded?.toString('base64') === value && (!textual || isUtf8(decoded)) ? decoded : Buffer.from(value);
}

function multipartOf(params: Fields[], boundary: string): Buffer {
  const quoted = (value: unknown): string => `"${(textOf(value) ?? '').replace(/["\r\n]/g, encodeURIComponent)}"`;
  const parts = params.flatMap((param) => {
    const file = typeof param.fileName === 'string' ? `; filename=${quoted(param.fileName)}` : '';
    const type = param.contentType ? `Content-Type: ${textOf(param.contentType)}\r\n` : '';
    const head = `--${boundary}\r\nContent-Disposition: form-data; name=${quoted(param.name)}${file}\r\n${type}\r\n`;
    return [Buffer.from(head), partContent(param), Buffer.from('\r\n')];
  });
  return Buffer.concat([...parts, Buffer.from(`--${boundary}--\r\n`)]);
}

const REBUILT: Note = {
  code: 'body-rebuilt',
  message: 'The file lists the fields of the request body and not its bytes, so the body was rebuilt from them.',
};

/** `attached` is a body that an archive keeps in a member of its own. */
export function readRequestBody(
  fields: Fields,
  { headers }: RequestHead,
  attached?: Buffer,
): { requestBody?: ImportedBody; notes?: Note[] } {
  const post = fieldsOf(fields.postData);
  const size = contentLength(headers) ?? countOf(fields.bodySize);
  const boundary = /^multipart\/.*boundary="?([^";]+)/is.exec(typeOf(headers, post) ?? '')?.[1];
  const params = listOf(post.params).map(fieldsOf);
  // HTTP Toolkit moves a binary body to `_content`.
  const given = attached ?? bytesIn(post, headers, size) ?? bytesIn(fieldsOf(fields._content), headers, size);
  const rebuilt =
    given || params.length === 0 ? undefined : boundary ? multipartOf(params, boundary) : formOf(params, size);
  const bytes = given ?? rebuilt;
  const body = bytes ? foreignBody(bytes, headers, size) : size ? absentBody(size) : undefined;
  if (body && boundary && size && size > body.info.size) {
    // Browsers leave the content of uploaded files out.
    body.info = { ...body.info, size, missing: 'absent' };
  }
  return { requestBody: withMediaType(body, headers, textOf(post.mimeType)), notes: rebuilt && [REBUILT] };
}

export function readResponseBody(
  fields: Fields,
  method: string,
  { headers, status }: ResponseHead,
  attached?: Buffer,
): ImportedBody | undefined {
  const content = fieldsOf(fields.content);
  const stated = countOf(content.size);
  const wireSize = countOf(fields.bodySize);
  const bytes = attached ?? bytesIn(content, headers, contentLength(headers));
  let body: ImportedBody | undefined;
  if (bytes?.length) body = foreignBody(bytes, headers, wireSize);
  else if (!isBodiless(method, status) && !switchesProtocol(method, status)) {
    // Firefox counts the head in `bodySize`, so it comes last.
    const size = contentLength(headers) || stated || (stated === undefined ? wireSize : 0);
    const unsized = typeof content.text !== 'string' && stated !== 0 && contentLength(headers) !== 0 && wireSize !== 0;
    if (size || unsized) body = absentBody(size ?? 0);
  }
  return withMediaType(body, headers, textOf(content.mimeType));
}
