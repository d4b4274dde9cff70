import { randomBytes } from 'node:crypto';
import { bytesOf, type Header, headerValue, onWire } from '../../../../src-shared/model/index.ts';
import { percentEncoded } from '../../../../src-shared/request-url.ts';
import { parameterOf, readMultipart } from '../../../capture/decode/multipart.ts';
import { bytesUpload, joinedUpload, type Upload } from '../../../exchange/upload/upload.ts';
import { checkHeader } from '../checks.ts';

export interface Part {
  name: string;
  content: Upload;
  filename?: string;
  contentType?: string;
  headers?: readonly Header[];
  /** The boundary and headers that it was captured with, as bytes. */
  lead?: string;
}

/** As browsers and curl write a name (HTML's "multipart/form-data encoding algorithm"). */
const quoted = (name: string): string => `"${percentEncoded(name, /["\r\n]/g)}"`;

function headOf({ name, filename, contentType, headers = [] }: Part): string {
  const named = filename === undefined ? '' : `; filename=${quoted(filename)}`;
  const fields: readonly Header[] = contentType ? [['Content-Type', contentType], ...headers] : headers;
  for (const field of fields) checkHeader(field, ` of the part "${name}"`);
  const lines = fields.map(([field, value]) => `${field}: ${value}\r\n`).join('');
  return `Content-Disposition: form-data; name=${quoted(name)}${named}\r\n${lines}\r\n`;
}

/** A captured part's boundary and headers, in which only a name, a type or a length that has changed is rewritten. */
function editedLead(part: Part, captured: string, boundary: string): string {
  const stated: Header[] = [['content-type', `; boundary="${boundary}"`]];
  const headers =
    readMultipart(Buffer.from(`${captured}\r\n--${boundary}--`, 'latin1'), stated).parts[0]?.headers ?? [];
  const end = captured.endsWith('\r\n') ? '\r\n' : '\n';
  // A part without content may lack the empty line.
  let lead = part.content.length === 0 || /\n\r?\n$/.test(captured) ? captured : captured + end;
  const setField = (name: string, value: string | undefined): void => {
    const line = new RegExp(`^(${name}[ \\t]*:[ \\t]*).*(\\r?\\n)`, 'im');
    if (line.test(lead)) lead = lead.replace(line, (_, start, ending) => (value ? start + value + ending : ''));
    else if (value) lead = lead.replace(/\r?\n$/, (ending) => `${name}: ${value}${end}${ending}`);
  };
  for (const key of ['name', 'filename'] as const) {
    const value = part[key];
    if (value === (parameterOf(headers, 'content-disposition', key) ?? (key === 'name' ? '' : undefined))) continue;
    const parameter = new RegExp(`(;\\s*${key})(\\*?)\\s*=\\s*(?:"(?:[^"\\\\]|\\\\.)*"|[^;\\r\\n]*)`, 'gi');
    const written = value === undefined ? '' : `=${onWire(quoted(value))}`;
    if (parameter.test(lead))
      lead = lead.replace(
        parameter,
        (_, start, star) => written && (star ? `${start}*=UTF-8''${encodeURIComponent(value ?? '')}` : start + written),
      );
    else
      setField(
        'Content-Disposition',
        `${headerValue(headers, 'content-disposition') ?? 'form-data'}; ${key}${written}`,
      );
  }
  if (part.contentType) checkHeader(['Content-Type', part.contentType], ` of the part "${part.name}"`);
  if (part.contentType !== headerValue(headers, 'content-type')) setField('Content-Type', part.contentType);
  if (headerValue(headers, 'content-length') !== undefined) setField('Content-Length', part.content.length?.toString());
  return lead;
}

/**
 * A form whose length is known before any file is read. `statedType` is the request's own `Content-Type`. While that
 * names the boundary of a captured body, its `closing` and each part's `lead` are sent as they were.
 */
export function multipartUpload(parts: readonly Part[], statedType = '', closing = ''): Upload {
  const stated = /;\s*boundary="?([^";]+)/i.exec(statedType)?.[1];
  const boundary = stated ?? `------------------------${randomBytes(12).toString('hex')}`;
  const isCaptured = closing.replace(/^\r?\n/, '').startsWith(`--${boundary}--`);
  const end = isCaptured && closing.startsWith('\n') ? '\n' : '\r\n';
  const leadOf = (part: Part): string =>
    isCaptured && part.lead
      ? editedLead(part, part.lead, boundary)
      : `${end}--${boundary}${end}${onWire(headOf(part)).replaceAll('\r\n', end)}`;
  const pieces = parts.flatMap((part, at) => {
    const lead = leadOf(part);
    // A captured part that has become the first keeps its line break, which is then an empty preamble.
    return [bytesUpload(bytesOf(at === 0 && !(isCaptured && part.lead) ? lead.slice(end.length) : lead)), part.content];
  });
  const last = isCaptured ? closing : `${parts.length ? end : ''}--${boundary}--${end}`;
  return joinedUpload([...pieces, bytesUpload(bytesOf(last))], `multipart/form-data; boundary=${boundary}`);
}
