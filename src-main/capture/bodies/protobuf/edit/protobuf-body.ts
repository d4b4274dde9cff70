import type { Header } from '../../../../../src-shared/model/index.ts';

/** The most that is edited as JSON, once it is decompressed. */
export const MAX_PROTOBUF_BYTES = 1024 * 1024;

/** A body or a WebSocket message, in the `Content-Encoding` that its headers state. */
export interface ProtobufBody {
  bytes: Uint8Array;
  headers: readonly Header[];
  /** The path or URL that was called, which implies a gRPC message's type. */
  target: string;
  side: 'request' | 'response';
}
