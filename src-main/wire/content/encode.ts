import zlib from 'node:zlib';
import { UserError } from '../../../src-shared/user-error.ts';
import { asBuffer, type Coding, codingNamed } from './codings.ts';
import { zstdFrame } from './zstd.ts';

/** Quick settings, since a request is waiting. */
const ENCODERS: Record<Coding, (bytes: Buffer) => Buffer> = {
  gzip: (bytes) => zlib.gzipSync(bytes, { level: 3 }),
  deflate: (bytes) => zlib.deflateSync(bytes, { level: 3 }),
  br: (bytes) => zlib.brotliCompressSync(bytes, { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 3 } }),
  zstd: zstdFrame,
};

/** Applies content codings in order. It throws a `UserError` for one that it does not know. */
export function encodeContent(body: Uint8Array, codings: readonly string[]): Buffer {
  return codings.reduce((bytes, name) => {
    const coding = codingNamed(name);
    if (!coding) throw new UserError(`Tapline cannot apply the content encoding "${name}".`, 'bad-encoding');
    return ENCODERS[coding](bytes);
  }, asBuffer(body));
}
