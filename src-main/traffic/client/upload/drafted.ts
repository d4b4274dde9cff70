import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { type DraftBody, type DraftPart, filledParts } from '../../../../src-shared/draft/draft.ts';
import { bytesOf, type Header, headerValue } from '../../../../src-shared/model/index.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { bytesUpload, type Upload } from '../../../exchange/upload/upload.ts';
import { fileUpload, OCTET_STREAM, typeOfFile } from './file.ts';
import { multipartUpload, type Part } from './multipart.ts';

/** One part of a multipart body, as a program gives it. Its content is `file`, or else `bytes`, or else `value`. */
export interface PartDescription extends Partial<Omit<DraftPart, 'bytes' | 'lead'>> {
  name: string;
  bytes?: Uint8Array;
}

export function partOf({ name, value = '', bytes, file, filename, contentType, headers }: PartDescription): Part {
  const shownAs = filename === null ? undefined : (filename ?? (file && basename(file)));
  return {
    name,
    content: file ? fileUpload(file) : bytesUpload(bytes ?? Buffer.from(value)),
    filename: shownAs,
    contentType: contentType || (shownAs === undefined ? undefined : typeOfFile(shownAs)),
    headers,
  };
}

async function encode(text: string, charset: string): Promise<Uint8Array> {
  if (/^utf-?8$/i.test(charset)) return Buffer.from(text);
  const { decodeText, encodeText } = await import('../../../wire/content/charset.ts');
  const bytes = encodeText(text, charset);
  const survives = (some: string): boolean =>
    decodeText(encodeText(some, charset), { override: charset }).text === some;
  const lost = survives(text) ? undefined : [...new Set(text)].find((one) => one !== '\ufeff' && !survives(one));
  if (lost) throw new UserError(`The body holds "${lost}", which ${charset} cannot encode.`);
  return bytes;
}

function chosen(path: string, what: string): string {
  if (!path) throw new UserError(`Choose a file for ${what}.`);
  return path;
}

/** `statedType` is the request's own `Content-Type`, whose charset or boundary is honoured. */
async function uploadOf(body: DraftBody, statedType = ''): Promise<Upload | undefined> {
  switch (body.type) {
    case 'none':
      return undefined;
    case 'text': {
      const charset = body.charset || /;\s*charset="?([^";\s]+)/i.exec(statedType)?.[1] || 'utf-8';
      return bytesUpload(await encode(body.text, charset), `text/plain; charset=${charset}`);
    }
    case 'json':
      return bytesUpload(Buffer.from(body.text), 'application/json');
    case 'form':
      return bytesUpload(Buffer.from(body.form), 'application/x-www-form-urlencoded');
    case 'multipart': {
      const parts = filledParts(body).map(({ bytes, lead, ...part }) => {
        if (part.file !== undefined) chosen(part.file, `the part "${part.name}"`);
        const made = partOf({ ...part, bytes: bytes === undefined ? bytes : bytesOf(bytes) });
        // A captured part that had no type is given none.
        return { ...made, lead, ...(lead && part.contentType === '' && { contentType: undefined }) };
      });
      return multipartUpload(parts, statedType, body.closing);
    }
    case 'file':
      return body.bytes === undefined
        ? fileUpload(chosen(body.path, 'the body'))
        : bytesUpload(bytesOf(body.bytes), OCTET_STREAM);
  }
}

/** A hash of everything that decides a body's bytes, which tells whether it has been edited. */
export function fingerprint(body: DraftBody, headers: readonly Header[]): string {
  const parts = body.parts.map((one) => [one.name, one.value, one.file, one.filename, one.contentType, one.headers]);
  const described = ['content-type', 'content-encoding'].map((name) => headerValue(headers, name));
  const all = JSON.stringify([body.type, body.text, body.charset, body.form, body.path, parts, described]);
  return createHash('sha256').update(all).digest('hex').slice(0, 32);
}

export const isUntouched = (body: DraftBody, headers: readonly Header[]): boolean =>
  body.kept !== undefined && body.kept.fingerprint === fingerprint(body, headers);

export async function contentOf(upload: Upload): Promise<Buffer> {
  const content = upload.open();
  return content instanceof Uint8Array ? Buffer.from(content) : buffer(content);
}

/** The bytes of a draft's body, given the request's own headers. A captured body that was not edited is sent as it was. */
export async function draftUpload(body: DraftBody, headers: readonly Header[]): Promise<Upload | undefined> {
  if (body.kept && isUntouched(body, headers)) return fileUpload(body.kept.path);
  const upload = await uploadOf(body, headerValue(headers, 'content-type'));
  if (!upload || !body.decoded || body.type === 'file') return upload;
  const { contentCodings, encodeContent } = await import('../../../wire/content/index.ts');
  return bytesUpload(encodeContent(await contentOf(upload), contentCodings(headers)), upload.type);
}
