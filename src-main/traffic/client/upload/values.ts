import { messageOf, UserError } from '../../../../src-shared/user-error.ts';
import { ExchangeError } from '../../../exchange/exchange-error.ts';
import { Spool } from '../../../exchange/upload/spool.ts';
import { bytesUpload, type Upload } from '../../../exchange/upload/upload.ts';
import { OCTET_STREAM } from './file.ts';
import { multipartUpload, type Part } from './multipart.ts';

/** What `Blob` and `File` have in common, from whichever implementation. */
interface BlobLike {
  size: number;
  type: string;
  name?: string;
  stream(): AsyncIterable<Uint8Array>;
}

const tagOf = (value: unknown): string => Object.prototype.toString.call(value).slice(8, -1);
const isBlob = (value: unknown): value is BlobLike => ['Blob', 'File'].includes(tagOf(value));
const isFormData = (value: unknown): value is Iterable<[string, string | BlobLike]> => tagOf(value) === 'FormData';
const isStream = (value: unknown): value is AsyncIterable<unknown> | Iterable<unknown> =>
  typeof value === 'object' && value !== null && (Symbol.asyncIterator in value || Symbol.iterator in value);

async function* bytesIn(source: AsyncIterable<unknown> | Iterable<unknown>): AsyncGenerator<Uint8Array, void> {
  try {
    for await (const piece of source) {
      if (typeof piece === 'string') yield Buffer.from(piece);
      else if (piece instanceof Uint8Array) yield piece;
      else throw new UserError(`A streamed body must give text or bytes, and this one gave ${tagOf(piece)}.`);
    }
  } catch (cause) {
    throw new ExchangeError('bad-request', 'client', `The body cannot be read: ${messageOf(cause)}`, { cause });
  }
}

const blobUpload = (blob: BlobLike): Upload => ({
  length: blob.size,
  type: blob.type || undefined,
  open: () => bytesIn(blob.stream()),
});

function partOf([name, value]: [string, string | BlobLike]): Part {
  if (typeof value === 'string') return { name, content: bytesUpload(Buffer.from(value)) };
  return { name, content: blobUpload(value), filename: value.name ?? 'blob', contentType: value.type || OCTET_STREAM };
}

/** A body as a program gives it: text, bytes, a `Blob`, `FormData`, `URLSearchParams` or a stream. */
export function uploadOf(value: unknown, statedType?: string): Upload | undefined {
  if (value === undefined || value === null) return undefined;
  if (typeof value === 'string') return bytesUpload(Buffer.from(value));
  if (ArrayBuffer.isView(value)) return bytesUpload(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
  if (value instanceof ArrayBuffer) return bytesUpload(new Uint8Array(value));
  if (value instanceof URLSearchParams)
    return bytesUpload(Buffer.from(value.toString()), 'application/x-www-form-urlencoded');
  if (isBlob(value)) return blobUpload(value);
  if (isFormData(value)) return multipartUpload([...value].map(partOf), statedType);
  if (isStream(value)) return new Spool(bytesIn(value));
  throw new UserError(`A body must be text, bytes, a Blob, a form or a stream, and this one is ${tagOf(value)}.`);
}
