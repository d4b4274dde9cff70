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

export function* readFrames(body: Buffer): Generator<Frame> {
  for (let at = 0; at < body.length; ) {
    const flags = body[at] ?? 0;
    const length = at + PREFIX <= body.length ? body.readUInt32BE(at + 1) : Number.POSITIVE_INFINITY;
    const bytes = body.subarray(at + PREFIX, at + PREFIX + length);
    yield { bytes, compressed: (flags & 0x01) !== 0, trailers: (flags & 0x82) !== 0, length };
    at += PREFIX + length;
  }
}

/** `application/grpc-web-text` is base64, padded wherever the sender flushed. */
export function fromWebText(body: Buffer): Buffer {
  const pieces = body.toString('latin1').split(/=+/);
  return Buffer.concat(pieces.map((piece) => Buffer.from(piece, 'base64')));
}
