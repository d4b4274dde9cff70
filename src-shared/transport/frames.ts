import { Decoder, ExtensionCodec, encode } from '@msgpack/msgpack';

/** What an inspector sends: one call of the engine API. */
export interface CallFrame {
  id: number;
  name: string;
  input: unknown;
}

/** What the engine sends. */
export type EngineFrame =
  | { type: 'result'; id: number; result: unknown }
  | { type: 'error'; id: number; message: string; code: string }
  | { type: 'event'; name: string; event: unknown };

/** MessagePack would turn `undefined` into `null`. */
const UNDEFINED = {};

/** An object with a key named `__proto__`, which traffic can supply and the decoder refuses in a map. */
class Entries {
  constructor(readonly entries: [string, unknown][]) {}
}

const extensionCodec = new ExtensionCodec();
extensionCodec.register({
  type: 0,
  encode: (value) => (value === UNDEFINED ? new Uint8Array() : null),
  decode: () => undefined,
});
extensionCodec.register({
  type: 1,
  encode: (value) => (value instanceof Entries ? pack(value.entries) : null),
  decode: (bytes) => Object.fromEntries(decodeFrame(bytes) as Entries['entries']),
});

function withStandIns(value: unknown): unknown {
  if (value === undefined) return UNDEFINED;
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value) || value instanceof Date) return value;
  if (Array.isArray(value)) return Array.from(value, withStandIns);
  if (Object.hasOwn(value, '__proto__')) return new Entries(Object.entries(value));
  const copy: Record<string, unknown> = {};
  for (const [key, field] of Object.entries(value)) copy[key] = withStandIns(field);
  return copy;
}

const pack = (value: unknown) => encode(withStandIns(value), { extensionCodec, maxDepth: 2000 });

/** Both transports carry these bytes, so that a call behaves alike in the window and in a browser. */
export function encodeFrame(frame: CallFrame | EngineFrame): Uint8Array<ArrayBuffer> {
  return pack(frame).slice();
}

export function decodeFrame(bytes: Uint8Array): unknown {
  return new Decoder({ extensionCodec }).decode(bytes);
}

/** A browser cannot set headers on a WebSocket, so the token travels as a second subprotocol. */
export const SOCKET_PROTOCOL = 'tapline';
export const TOKEN_PROTOCOL_PREFIX = 'token.';
