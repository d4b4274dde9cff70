import { UserError } from '../../../../src-shared/user-error.ts';
import { entryTooLarge, MAX_ENTRY_BYTES } from '../input/limits.ts';

const MAX_DEPTH = 64;
/** Room for the longest length that a file can give, and its colon. */
const PREFIX_BYTES = 13;

const damaged = (): UserError => new UserError('it is damaged', 'damaged');

/** Where the payload of the value at `at` starts, and where its type byte is. */
function spanAt(bytes: Buffer, at: number): [start: number, end: number] {
  const digits = /^\d+(?=:)/.exec(bytes.toString('latin1', at, at + PREFIX_BYTES))?.[0];
  if (!digits) throw damaged();
  const start = at + digits.length + 1;
  return [start, start + Number(digits)];
}

/** The values that stand back to back in `bytes`. Each is `LENGTH:PAYLOAD` and a byte that gives its type. */
export function parseValues(bytes: Buffer, depth = 0): unknown[] {
  if (depth > MAX_DEPTH) throw new UserError(`it is nested more than ${MAX_DEPTH} deep`, 'damaged');
  const values: unknown[] = [];
  for (let at = 0; at < bytes.length; ) {
    const [start, end] = spanAt(bytes, at);
    values.push(parsePayload(bytes.subarray(start, end), bytes.toString('latin1', end, end + 1), depth));
    at = end + 1;
  }
  return values;
}

function parsePayload(payload: Buffer, type: string, depth: number): unknown {
  switch (type) {
    case ',':
      return payload;
    case ';':
      return payload.toString();
    case '#':
    case '^':
      return Number(payload.toString());
    case '!':
      return payload.toString() === 'true';
    case '~':
      return undefined;
    case ']':
      return parseValues(payload, depth + 1);
    case '}': {
      const items = parseValues(payload, depth + 1);
      const isKey = (item: unknown, at: number): boolean =>
        at % 2 === 0 && (typeof item === 'string' || Buffer.isBuffer(item));
      return Object.fromEntries(items.flatMap((item, at) => (isKey(item, at) ? [[String(item), items[at + 1]]] : [])));
    }
    default:
      throw damaged();
  }
}

/** Cuts a stream into its top-level values, unparsed. One that is too large is skipped, and an error takes its place. */
export async function* splitValues(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer | UserError> {
  let prefix = '';
  let pieces: Buffer[] | undefined;
  let missing = 0;
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; ) {
      if (missing > 0) {
        const piece = chunk.subarray(at, at + missing);
        pieces?.push(piece);
        at += piece.length;
        missing -= piece.length;
        if (missing === 0) yield pieces ? Buffer.concat(pieces) : entryTooLarge();
        continue;
      }
      prefix = (prefix + String.fromCharCode(chunk[at++] ?? 0)).trimStart();
      if (/^\d{0,12}$/.test(prefix)) continue;
      const head = Buffer.from(prefix, 'latin1');
      const [start, end] = spanAt(head, 0);
      missing = end - start + 1;
      pieces = missing > MAX_ENTRY_BYTES ? undefined : [head];
      prefix = '';
    }
  }
  if (missing > 0 || prefix) throw new UserError('it is cut short', 'damaged');
}
