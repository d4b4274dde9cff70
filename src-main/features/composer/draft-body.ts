import { isUtf8 } from 'node:buffer';
import { type DraftBody, type DraftPart, draftBody } from '../../../src-shared/draft/draft.ts';
import { isProtobuf } from '../../../src-shared/draft/protobuf.ts';
import { type Header, headerValue, mediaType, readable, withoutHeaders } from '../../../src-shared/model/index.ts';
import { type Part, parameterOf, readMultipart } from '../../capture/decode/multipart.ts';
import { fingerprint } from '../../traffic/client/upload/drafted.ts';
import { asBuffer, contentCodings, decodeContent, decodeText, encodeText } from '../../wire/content/index.ts';
import type { KeptBodies } from './kept-bodies.ts';

/** A larger body is sent from a file and not edited. */
const MAX_EDITED_BYTES = 1024 * 1024;
const MAX_EDITED_PARTS = 200;
const MAX_DECODED_BYTES = 32 * 1024 * 1024;
const NOT_TEXT = /(?![\t\n\r])[\p{Cc}\ufffd]/u;

async function partOf({ headers, bytes }: Part, lead: string, kept: KeptBodies): Promise<DraftPart> {
  const filename = parameterOf(headers, 'content-disposition', 'filename');
  const others = withoutHeaders(headers, 'content-disposition', 'content-type', 'content-length');
  const value = bytes.length < 4096 && isUtf8(bytes) ? bytes.toString() : '\0';
  const isField = filename === undefined && !NOT_TEXT.test(value);
  return {
    name: parameterOf(headers, 'content-disposition', 'name') ?? '',
    ...(isField ? { value } : { value: '', file: await kept.keep(bytes), filename: filename ?? null }),
    contentType: headerValue(headers, 'content-type') ?? (filename === undefined ? undefined : ''),
    lead,
    headers: others.length ? others.map(([name, text]) => [name, readable(text)]) : undefined,
  };
}

async function editable(
  bytes: Buffer,
  headers: readonly Header[],
  kept: KeptBodies,
): Promise<Partial<DraftBody> | undefined> {
  const type = mediaType(headers);
  if (type === 'multipart/form-data') {
    const { parts, warning } = readMultipart(bytes, headers);
    const starts = parts.map((part) => part.bytes.byteOffset - bytes.byteOffset);
    const ends = [0, ...parts.map((part, at) => (starts[at] ?? 0) + part.bytes.length)];
    const drafted = (part: Part, at: number) => partOf(part, bytes.toString('latin1', ends[at], starts[at]), kept);
    if (!warning && parts.length <= MAX_EDITED_PARTS)
      return {
        type: 'multipart',
        parts: await Promise.all(parts.map(drafted)),
        closing: bytes.toString('latin1', ends.at(-1)),
      };
  }
  if (bytes.length > MAX_EDITED_BYTES || isProtobuf(headers)) return undefined;
  const { text: read, charset, source } = decodeText(bytes, { contentType: headerValue(headers, 'content-type') });
  const isGuess = source === 'guess' && charset !== 'utf-8' && !type.startsWith('text/');
  // Text that would be encoded as other bytes cannot be edited without changing more than the edit.
  const text = [read, `\ufeff${read}`].find((one) => encodeText(one, charset).equals(bytes));
  if (text === undefined || isGuess || NOT_TEXT.test(text)) return undefined;
  if (charset === 'utf-8' && /json/.test(type)) return { type: 'json', text };
  if (type === 'application/x-www-form-urlencoded' && /^(?![{[<])[!-~]*$/.test(text))
    return { type: 'form', form: text };
  return {
    type: 'text',
    text,
    charset:
      source === 'header' || (charset === 'utf-8' && !/charset=/i.test(headerValue(headers, 'content-type') ?? ''))
        ? ''
        : charset,
  };
}

/** Bytes from the wire in the form that is best to edit. Until they are edited, the same bytes are sent. */
export async function editableBody(wire: Uint8Array, headers: readonly Header[], kept: KeptBodies): Promise<DraftBody> {
  const codings = contentCodings(headers);
  const { bytes, problem } = decodeContent(wire, codings, MAX_DECODED_BYTES);
  const content = problem ? undefined : await editable(asBuffer(bytes), headers, kept);
  const blank = draftBody();
  if (!content) return { ...blank, type: 'file', path: await kept.keep(wire) };
  const body = { ...blank, ...content, decoded: codings.length > 0 || undefined };
  const written = Buffer.from(body.text + body.form);
  const isExact = body.type !== 'multipart' && isUtf8(wire) && written.equals(wire);
  return isExact ? body : { ...body, kept: { path: await kept.keep(wire), fingerprint: fingerprint(body, headers) } };
}
