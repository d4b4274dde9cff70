import { basename } from 'node:path';
import type { BodyDescription, PartDescription } from '../../../../src-shared/request-description.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { bytesUpload, type Upload } from '../../../exchange/upload/upload.ts';
import { fileUpload, OCTET_STREAM, typeOfFile } from './file.ts';
import { multipartUpload, type Part } from './multipart.ts';

function partOf({ name, value = '', bytes, file, filename, contentType, headers }: PartDescription): Part {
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

/** `statedType` is the request's own `Content-Type`, whose charset or boundary is honoured. */
export async function describedUpload(body: BodyDescription, statedType = ''): Promise<Upload | undefined> {
  switch (body.type) {
    case 'none':
      return undefined;
    case 'text': {
      const charset = body.charset || /;\s*charset="?([^";\s]+)/i.exec(statedType)?.[1] || 'utf-8';
      return bytesUpload(await encode(body.text, charset), `text/plain; charset=${charset}`);
    }
    case 'json':
      return bytesUpload(Buffer.from(body.text), 'application/json');
    case 'form': {
      const form = new URLSearchParams(body.fields.map(([name, value]): [string, string] => [name, value]));
      return bytesUpload(Buffer.from(form.toString()), 'application/x-www-form-urlencoded');
    }
    case 'multipart':
      return multipartUpload(body.parts.map(partOf), statedType);
    case 'file':
      return fileUpload(body.path);
    case 'bytes':
      return bytesUpload(body.bytes, OCTET_STREAM);
  }
}
