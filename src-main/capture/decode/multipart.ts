import { type Header, headerValue, readable } from '../../../src-shared/model/index.ts';
import { bytesOfPercent } from '../../../src-shared/request-url.ts';

export interface Part {
  headers: Header[];
  bytes: Buffer;
}

export interface Multipart {
  parts: Part[];
  warning?: string;
}

const MAX_PARTS = 2000;
const MAX_HEAD = 16 * 1024;
const PARAMETER = /;\s*([^\s=;]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^;]*))/g;

/** A parameter of a field such as `Content-Disposition`. Its `name*` form (RFC 8187) wins. */
export function parameterOf(headers: readonly Header[], field: string, name: string): string | undefined {
  let plain: string | undefined;
  for (const [, key = '', quoted, bare = ''] of (headerValue(headers, field) ?? '').matchAll(PARAMETER)) {
    // Browsers send a Windows path's backslashes unescaped, so only the two escapes that matter are undone.
    const value = quoted?.replace(/\\(["\\])/g, '$1') ?? bare.trim();
    if (key.toLowerCase() === name) plain ??= value;
    if (key.toLowerCase() !== `${name}*`) continue;
    const escaped = value.replace(/^[^']*'[^']*'/, '');
    return readable(bytesOfPercent(escaped));
  }
  return plain === undefined ? undefined : readable(plain);
}

function readPart(bytes: Buffer): Part {
  const start = bytes.toString('latin1', 0, MAX_HEAD);
  const blank = /(?:^|\r?\n)\r?\n/.exec(start) ?? /\r?\n$/.exec(start);
  if (!blank) return { headers: [], bytes };
  const lines = start.slice(0, blank.index).split(/\r?\n(?![ \t])/);
  const headers = lines.filter(Boolean).map((line): Header => {
    const [name = '', ...value] = line.split(':');
    return [name.trim(), value.join(':').replace(/\r?\n/g, '').trim()];
  });
  return { headers, bytes: bytes.subarray(blank.index + blank[0].length) };
}

/** The next line that is the boundary and nothing else, as where it starts and where the following line does. */
function nextDelimiter(
  body: Buffer,
  mark: string,
  from: number,
): { start: number; end: number; last: boolean } | undefined {
  for (let at = body.indexOf(mark, from, 'latin1'); at >= 0; at = body.indexOf(mark, at + mark.length, 'latin1')) {
    if (at > 0 && body[at - 1] !== 0x0a) continue;
    const after = at + mark.length;
    const tail = /^(?:(--)|[ \t]*\r?\n)/.exec(body.toString('latin1', after, after + 80));
    if (tail) return { start: at, end: after + tail[0].length, last: tail[1] !== undefined };
  }
  return undefined;
}

/**
 * Splits any `multipart/*` body (RFC 2046, section 5.1.1). Form parsers drop the headers and refuse bare line feeds
 * and cut bodies, which are what a person debugging an upload needs to see.
 */
export function readMultipart(body: Buffer, headers: readonly Header[]): Multipart {
  const boundary = parameterOf(headers, 'content-type', 'boundary');
  if (!boundary)
    return { parts: [], warning: 'The Content-Type names no boundary, so the parts cannot be told apart.' };
  const mark = `--${boundary}`;
  const parts: Part[] = [];
  let delimiter = nextDelimiter(body, mark, 0);
  if (!delimiter) return { parts, warning: 'The boundary that the Content-Type names is not in the body.' };
  const lineBreak = body[delimiter.end - 2] === 0x0d ? '\r\n' : '\n';
  while (!delimiter.last) {
    if (parts.length === MAX_PARTS) return { parts, warning: `Only the first ${MAX_PARTS} parts are listed.` };
    const from = delimiter.end;
    delimiter = nextDelimiter(body, mark, from);
    if (!delimiter) {
      if (from < body.length) parts.push(readPart(body.subarray(from)));
      return { parts, warning: 'The closing boundary is missing, so the last part may be cut short.' };
    }
    const gap = lineBreak === '\r\n' && body[delimiter.start - 2] === 0x0d ? 2 : 1;
    parts.push(readPart(body.subarray(from, Math.max(from, delimiter.start - gap))));
  }
  return { parts };
}

/** Undoes a part's Content-Transfer-Encoding (RFC 2045, section 6), and names the one that was undone. */
export function decodeTransfer({ headers, bytes }: Part): { bytes: Buffer; codings: string[] } {
  const coding = headerValue(headers, 'content-transfer-encoding')?.toLowerCase();
  if (coding === 'base64') return { bytes: Buffer.from(bytes.toString('latin1'), 'base64'), codings: [coding] };
  if (coding !== 'quoted-printable') return { bytes, codings: [] };
  const text = bytes
    .toString('latin1')
    .replace(/=(?:([\da-f]{2})|[ \t]*(?:\r?\n|$))/gi, (_, hex) =>
      hex ? String.fromCharCode(Number.parseInt(hex, 16)) : '',
    );
  return { bytes: Buffer.from(text, 'latin1'), codings: [coding] };
}
