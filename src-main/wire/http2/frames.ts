import { HTTP2_ERROR } from '../../../src-shared/model/index.ts';

/** What a client sends before its first frame (RFC 9113 section 3.4). */
export const PREFACE = Buffer.from('PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n');

export const FRAME = {
  DATA: 0,
  HEADERS: 1,
  PRIORITY: 2,
  RST_STREAM: 3,
  SETTINGS: 4,
  PUSH_PROMISE: 5,
  PING: 6,
  GOAWAY: 7,
  WINDOW_UPDATE: 8,
  CONTINUATION: 9,
  /** RFC 9218. */
  PRIORITY_UPDATE: 16,
} as const;

export const FLAG = { END_STREAM: 1, ACK: 1, END_HEADERS: 4, PADDED: 8, PRIORITY: 32 } as const;

export const FRAME_HEADER_BYTES = 9;
export const DEFAULT_FRAME_SIZE = 16_384;
export const DEFAULT_WINDOW = 65_535;
export const MAX_WINDOW = 2 ** 31 - 1;
export const MAX_STREAM_ID = 2 ** 31 - 1;

/** The priority fields of a HEADERS frame. `weight` is the byte on the wire, one less than the weight that it means. */
export interface Priority {
  exclusive: boolean;
  dependency: number;
  weight: number;
}

/** A peer's fault that ends the whole connection (RFC 9113 section 5.4.1). The message is a clause about that peer. */
export class ConnectionError extends Error {
  override readonly name = 'ConnectionError';

  constructor(
    readonly code: number,
    message: string,
    /** The fault is a head that is over the limit. */
    readonly headTooLarge = false,
  ) {
    super(message);
  }
}

export const protocolError = (message: string): ConnectionError =>
  new ConnectionError(HTTP2_ERROR.PROTOCOL_ERROR, message);

export const frameName = (type: number): string =>
  Object.entries(FRAME).find(([, value]) => value === type)?.[0] ?? `type ${type}`;
