import { type Header, headerTokens, type Note } from '../../../../src-shared/model/index.ts';
import { ChunkedReader } from '../../../wire/http1/chunked.ts';
import { MAX_HEAD_BYTES } from '../../../wire/http1/parser.ts';
import { absentBody, contentLength, type ImportedBody } from '../foreign/body.ts';

/** A member's head, blank line included, and all that follows it, whatever the head says of its length. */
export function splitMessage(member: Buffer): { raw: string; rest: Buffer } {
  const ends = ['\n\r\n', '\n\n'].flatMap((blank) => {
    const at = member.subarray(0, MAX_HEAD_BYTES).indexOf(blank);
    return at < 0 ? [] : [at + blank.length];
  });
  const end = Math.min(...ends, member.length, MAX_HEAD_BYTES);
  return { raw: member.toString('latin1', 0, end).replace(/^\xef\xbb\xbf/, ''), rest: member.subarray(end) };
}

/** Some writers say chunked over a body that is not, which is then taken as it is. */
function withoutChunks(framed: Buffer, notes: Note[]): { bytes: Buffer; trailers?: readonly Header[] } {
  const pieces: Buffer[] = [];
  let trailers: readonly Header[] | undefined;
  const reader = new ChunkedReader(
    {
      data: (bytes) => pieces.push(bytes),
      end: (fields) => {
        trailers = fields;
      },
      note: () => {},
      fail: () => {},
    },
    MAX_HEAD_BYTES,
    false,
  );
  const whole = reader.push(framed, 0) >= 0 || reader.close();
  if (!whole && pieces.length === 0) return { bytes: framed };
  if (!whole)
    notes.push({ code: 'unfinished-chunks', message: 'The chunked body in the file is cut short or damaged.' });
  return { bytes: Buffer.concat(pieces), trailers };
}

/** Fiddler keeps a body as it was on the wire. `passed` is its own count, which tells of a body that it dropped. */
export function readBody(
  rest: Buffer,
  headers: readonly Header[],
  notes: Note[],
  passed = 0,
): { body?: ImportedBody; trailers?: readonly Header[] } {
  const chunked = headerTokens(headers, 'transfer-encoding').includes('chunked');
  const { bytes, trailers } = chunked ? withoutChunks(rest, notes) : { bytes: rest, trailers: undefined };
  if (bytes.length > 0) return { body: { bytes, info: { size: bytes.length, stored: bytes.length } }, trailers };
  const size = rest.length > 0 ? 0 : (contentLength(headers) ?? passed);
  return { body: size ? absentBody(size) : undefined, trailers };
}
