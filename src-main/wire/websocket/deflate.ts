import { promisify } from 'node:util';
import { constants, deflateRaw, inflateRaw, inflateRawSync, type ZlibOptions } from 'node:zlib';
import { type Header, headerValue, type Message } from '../../../src-shared/model/index.ts';
import { codeOf } from '../../../src-shared/user-error.ts';

const WINDOW = 32 * 1024;
const FLUSH_MARK = Buffer.from([0, 0, 0xff, 0xff]);
/** Deflate expands by at most 1,032 to 1. */
const MAX_RATIO = 1032;
/** How much is inflated on the caller's thread before a message goes to zlib's threads, and other work gets a turn. */
const SYNC_BYTES = 1024 * 1024;

/** `cut`: only its start fits the limit. `damaged`: `data` is still deflated. */
export interface Inflated {
  data: Buffer;
  fault?: 'cut' | 'damaged';
}

const tooLarge = (error: unknown): boolean => codeOf(error) === 'ERR_BUFFER_TOO_LARGE';

/** Undoes permessage-deflate (RFC 7692) for one direction of a WebSocket, a message at a time. */
export class Inflater {
  /** The last of what was inflated, which the next message may refer back to. */
  #window: Buffer = Buffer.alloc(0);
  #syncRoom = SYNC_BYTES;

  constructor(private readonly maxBytes: number) {}

  /** `whole` says that `deflated` is all of the message. A promise must settle before the next call. */
  inflate(deflated: Buffer, whole: boolean): Inflated | Promise<Inflated> {
    const input = whole ? Buffer.concat([deflated, FLUSH_MARK]) : deflated;
    const dictionary = this.#window.length ? this.#window : undefined;
    const options = { dictionary, finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength: Math.max(1, this.maxBytes) };
    const ofInput = (data: Buffer): Inflated => ({ data, fault: whole ? undefined : 'cut' });
    const damaged: Inflated = { data: deflated, fault: 'damaged' };
    const start = deflated.subarray(0, Math.ceil(this.maxBytes / MAX_RATIO));
    const cut = (data: Buffer): Inflated => ({ data: data.subarray(0, this.maxBytes), fault: 'cut' });
    const unlimited = { ...options, maxOutputLength: undefined };
    const fitsRoom = options.maxOutputLength <= this.#syncRoom;
    try {
      try {
        const maxOutputLength = Math.max(1, Math.min(this.maxBytes, this.#syncRoom));
        return this.#keep(ofInput(inflateRawSync(input, { ...options, maxOutputLength })));
      } catch (error) {
        if (!tooLarge(error)) throw error;
        if (fitsRoom) return this.#keep(cut(inflateRawSync(start, unlimited)), this.maxBytes);
      }
    } catch {
      return this.#keep(damaged);
    }
    const inBackground = (bytes: Buffer, given: ZlibOptions): Promise<Buffer> =>
      promisify(inflateRaw)(bytes, { ...given, chunkSize: SYNC_BYTES / 4 });
    return inBackground(input, options)
      .then(ofInput, (error: unknown) => (tooLarge(error) ? inBackground(start, unlimited).then(cut) : damaged))
      .catch(() => damaged)
      .then((result) => {
        this.#keep(result);
        this.#syncRoom = SYNC_BYTES;
        return result;
      });
  }

  #keep(result: Inflated, work = result.data.length): Inflated {
    const { data, fault } = result;
    this.#syncRoom -= work;
    // After a gap, an old window would inflate later messages to the wrong text. With none they fail, and say so.
    this.#window = fault ? Buffer.alloc(0) : Buffer.concat([this.#window, data.subarray(-WINDOW)]).subarray(-WINDOW);
    return result;
  }
}

/**
 * Compresses a message so that it refers to no other, within the window that the handshake's response allows its
 * sender. Every receiver can inflate such a message, whatever came before it.
 */
export async function deflateMessage(
  data: Uint8Array,
  from: Message['from'],
  handshake: readonly Header[],
): Promise<Buffer> {
  const limit = from === 'client' ? /client_max_window_bits\s*=\s*"?(\d+)/i : /server_max_window_bits\s*=\s*"?(\d+)/i;
  const bits = Number(limit.exec(headerValue(handshake, 'sec-websocket-extensions') ?? '')?.[1] ?? 15);
  // zlib has no window of 8 bits, but with 9 it reaches back only 250 bytes.
  const windowBits = Math.min(15, Math.max(9, bits));
  const deflated = await promisify(deflateRaw)(data, { windowBits, finishFlush: constants.Z_SYNC_FLUSH });
  return deflated.subarray(0, -FLUSH_MARK.length);
}
