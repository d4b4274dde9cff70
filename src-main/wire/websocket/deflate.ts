import { promisify } from 'node:util';
import { constants, createInflateRaw, deflateRaw, inflateRawSync, type ZlibOptions } from 'node:zlib';
import { type Header, headerValue, type Message } from '../../../src-shared/model/index.ts';
import { codeOf } from '../../../src-shared/user-error.ts';
import { joinBytes } from '../../base/join-bytes.ts';

const WINDOW = 32 * 1024;
const FLUSH_MARK = Buffer.from([0, 0, 0xff, 0xff]);
/** How much is inflated on the caller's thread before a message goes to zlib's threads, and other work gets a turn. */
const SYNC_BYTES = 1024 * 1024;

/** `cut`: only its start fits the limit. `damaged`: `data` is still deflated. */
export interface Inflated {
  data: Buffer;
  fault?: 'cut' | 'damaged';
}

/** Inflates on zlib's threads, and stops at `maxBytes`. zlib's own `inflateRaw` would join the output in one long turn. */
async function inflateInBackground(input: Buffer[], options: ZlibOptions, maxBytes: number): Promise<Inflated> {
  const stream = createInflateRaw({ ...options, chunkSize: SYNC_BYTES / 4 });
  for (const piece of input) stream.write(piece);
  const pieces: Buffer[] = [];
  let room = maxBytes;
  for await (const piece of stream.end() as AsyncIterable<Buffer>) {
    pieces.push(piece.subarray(0, room));
    room -= piece.length;
    if (room < 0) break;
  }
  return { data: await joinBytes(pieces), fault: room < 0 ? 'cut' : undefined };
}

/** Undoes permessage-deflate (RFC 7692) for one direction of a WebSocket, a message at a time. */
export class Inflater {
  /** The last of what was inflated, which the next message may refer back to. */
  #window: Buffer = Buffer.alloc(0);
  #syncRoom = SYNC_BYTES;

  constructor(private readonly maxBytes: number) {}

  /** `whole` says that `deflated` is all of the message. A promise must settle before the next call. */
  inflate(deflated: Buffer, whole: boolean): Inflated | Promise<Inflated> {
    const input = whole ? [deflated, FLUSH_MARK] : [deflated];
    const options = { dictionary: this.#window.length ? this.#window : undefined, finishFlush: constants.Z_SYNC_FLUSH };
    const damaged: Inflated = { data: deflated, fault: 'damaged' };
    const room = Math.min(this.maxBytes, this.#syncRoom);
    try {
      if (room > 0 && deflated.length <= SYNC_BYTES) {
        const data = inflateRawSync(Buffer.concat(input), { ...options, maxOutputLength: room });
        return this.#keep({ data, fault: whole ? undefined : 'cut' });
      }
    } catch (error) {
      if (codeOf(error) !== 'ERR_BUFFER_TOO_LARGE') return this.#keep(damaged);
    }
    return inflateInBackground(input, options, this.maxBytes)
      .then(
        ({ data, fault }): Inflated => ({ data, fault: whole ? fault : 'cut' }),
        () => damaged,
      )
      .then((result) => {
        this.#keep(result);
        this.#syncRoom = SYNC_BYTES;
        return result;
      });
  }

  #keep(result: Inflated): Inflated {
    const { data, fault } = result;
    this.#syncRoom -= data.length;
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
