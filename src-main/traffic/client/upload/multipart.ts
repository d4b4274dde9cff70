import { randomBytes } from 'node:crypto';
import type { Header } from '../../../../src-shared/model/index.ts';
import { percentEncoded } from '../../../../src-shared/request-url.ts';
import { bytesUpload, joinedUpload, type Upload } from '../../../exchange/upload/upload.ts';
import { checkHeader } from '../checks.ts';

export interface Part {
  name: string;
  content: Upload;
  filename?: string;
  contentType?: string;
  headers?: readonly Header[];
}

/** As browsers and curl write a name (HTML's "multipart/form-data encoding algorithm"). */
const quoted = (name: string): string => `"${percentEncoded(name, /["\r\n]/g)}"`;

const text = (value: string): Upload => bytesUpload(Buffer.from(value));

function headOf({ name, filename, contentType, headers = [] }: Part): string {
  const named = filename === undefined ? '' : `; filename=${quoted(filename)}`;
  const fields: readonly Header[] = contentType ? [['Content-Type', contentType], ...headers] : headers;
  for (const field of fields) checkHeader(field, ` of the part "${name}"`);
  const lines = fields.map(([field, value]) => `${field}: ${value}\r\n`).join('');
  return `Content-Disposition: form-data; name=${quoted(name)}${named}\r\n${lines}\r\n`;
}

/** A form whose length is known before any file is read. `statedType` is the request's own `Content-Type`. */
export function multipartUpload(parts: readonly Part[], statedType = ''): Upload {
  const stated = /;\s*boundary="?([^";]+)/i.exec(statedType)?.[1];
  const boundary = stated ?? `------------------------${randomBytes(12).toString('hex')}`;
  const pieces = parts.flatMap((part) => [text(`--${boundary}\r\n${headOf(part)}`), part.content, text('\r\n')]);
  return joinedUpload([...pieces, text(`--${boundary}--\r\n`)], `multipart/form-data; boundary=${boundary}`);
}
