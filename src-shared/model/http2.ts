/** One entry of a SETTINGS frame. */
export type Setting = readonly [id: number, value: number];

export interface Goaway {
  code: number;
  lastStreamId: number;
  /** The start of its debug data, as a byte string. */
  debug: string;
}

/** What the two ends of an HTTP/2 connection told each other. Settings are in wire order, each with its latest value. */
export interface Http2Facts {
  peerSettings: Setting[];
  ownSettings: Setting[];
  peerGoaway?: Goaway;
  ownGoaway?: Goaway;
}

/** An exchange's HTTP/2 streams, and the milliseconds for which they could not send. */
export interface StreamFacts {
  clientId?: number;
  originId?: number;
  /** The request waited for the origin's limit on concurrent streams. */
  streamLimitMs?: number;
  /** The request's body waited for the origin's flow-control window. */
  requestBlockedMs?: number;
  /** The response's body waited for the client's flow-control window. */
  responseBlockedMs?: number;
}

/** RFC 9113 section 7. */
export const HTTP2_ERROR = {
  NO_ERROR: 0,
  PROTOCOL_ERROR: 1,
  INTERNAL_ERROR: 2,
  FLOW_CONTROL_ERROR: 3,
  SETTINGS_TIMEOUT: 4,
  STREAM_CLOSED: 5,
  FRAME_SIZE_ERROR: 6,
  REFUSED_STREAM: 7,
  CANCEL: 8,
  COMPRESSION_ERROR: 9,
  CONNECT_ERROR: 10,
  ENHANCE_YOUR_CALM: 11,
  INADEQUATE_SECURITY: 12,
  HTTP_1_1_REQUIRED: 13,
} as const;

/** RFC 9113 section 6.5.2, RFC 8441 and RFC 9218. */
export const SETTING = {
  HEADER_TABLE_SIZE: 1,
  ENABLE_PUSH: 2,
  MAX_CONCURRENT_STREAMS: 3,
  INITIAL_WINDOW_SIZE: 4,
  MAX_FRAME_SIZE: 5,
  MAX_HEADER_LIST_SIZE: 6,
  ENABLE_CONNECT_PROTOCOL: 8,
  NO_RFC7540_PRIORITIES: 9,
} as const;

const nameIn = (names: Record<string, number>, value: number): string | undefined =>
  Object.keys(names).find((name) => names[name] === value);

export const http2ErrorName = (code: number): string => nameIn(HTTP2_ERROR, code) ?? `code ${code}`;

export const settingName = (id: number): string => nameIn(SETTING, id) ?? `0x${id.toString(16)}`;
