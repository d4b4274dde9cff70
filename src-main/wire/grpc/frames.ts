import { type Header, headerTokens } from '../../../src-shared/model/index.ts';

/** One length-prefixed message of a gRPC, gRPC-Web or Connect stream. */
export interface Frame {
  bytes: Buffer;
  /** In the coding that `grpc-encoding` names. */
  compressed: boolean;
  /** gRPC-Web and Connect end a stream with a frame of text in place of HTTP trailers. */
  trailers: boolean;
  /** The length that its prefix gave, which exceeds that of `bytes` when the stream was cut. */
  length: number;
}

const PREFIX = 5;

/** Whether a body of this media type is a run of frames. */
export const isFramed = (mediaType: string): boolean => /^application\/(?:grpc|connect\+)/.test(mediaType);

/** The codings of the frames that are compressed. */
export const frameCodings = (headers: readonly Header[]): string[] =>
  ['grpc-encoding', 'connect-content-encoding'].flatMap((name) => headerTokens(headers, name));

export function* readFrames(body: Buffer): Generator<Frame> {
  for (let at = 0; at < body.length; ) {
    const flags = body[at] ?? 0;
    const length = at + PREFIX <= body.length ? body.readUInt32BE(at + 1) : Number.POSITIVE_INFINITY;
    const bytes = body.subarray(at + PREFIX, at + PREFIX + length);
    yield { bytes, compressed: (flags & 0x01) !== 0, trailers: (flags & 0x82) !== 0, length };
    at += PREFIX + length;
  }
}

/** The bytes of a body's frames. `application/grpc-web-text` has them in base64, padded wherever the sender flushed. */
export function frameBytes(body: Buffer, mediaType: string): Buffer {
  if (!mediaType.includes('-text')) return body;
  const pieces = body.toString('latin1').split(/=+/);
  return Buffer.concat(pieces.map((piece) => Buffer.from(piece, 'base64')));
}
