import type { SessionKeys } from './handshake.ts';
import { DATA, MTU } from './messages.ts';
import { type Aead, aead } from './primitives.ts';

const WINDOW_WORDS = 256;
/** One word is given up, so that the window can advance a word at a time (RFC 6479). */
export const REPLAY_WINDOW = (WINDOW_WORDS - 1) * 32;

/** Admits each counter once, in any order within the window. */
export class ReplayWindow {
  readonly #seen = new Int32Array(WINDOW_WORDS);
  #highest = 0;

  admit(counter: number): boolean {
    if (counter < this.#highest - REPLAY_WINDOW) return false;
    const word = Math.floor(counter / 32);
    if (counter > this.#highest) {
      const stale = Math.min(word - Math.floor(this.#highest / 32), WINDOW_WORDS);
      for (let back = 0; back < stale; back++) this.#seen[(word - back) % WINDOW_WORDS] = 0;
      this.#highest = counter;
    }
    const bits = this.#seen[word % WINDOW_WORDS] ?? 0;
    const bit = 1 << (counter % 32);
    this.#seen[word % WINDOW_WORDS] = bits | bit;
    return (bits & bit) === 0;
  }
}

/**
 * The transport keys of one handshake. The paper also rekeys after 2^60 messages, which cannot be sent in the three
 * minutes that a session lasts.
 */
export class Session {
  readonly #sending: Aead;
  readonly #receiving: Aead;
  readonly #remoteIndex: number;
  readonly #replays = new ReplayWindow();
  #counter = 0;

  constructor(
    keys: SessionKeys,
    readonly index: number,
    readonly role: 'initiator' | 'responder',
    readonly bornAt: number,
  ) {
    this.#sending = aead(keys.sending);
    this.#receiving = aead(keys.receiving);
    this.#remoteIndex = keys.remoteIndex;
  }

  seal(packet: Buffer): Buffer {
    const length = Math.min((packet.length + 15) & ~15, MTU);
    const padded = length > packet.length ? Buffer.concat([packet], length) : packet;
    const message = Buffer.allocUnsafe(padded.length + DATA.size);
    const counter = this.#counter++;
    message.writeUInt32LE(DATA.type, 0);
    message.writeUInt32LE(this.#remoteIndex, DATA.receiver);
    message.writeUInt32LE(counter >>> 0, DATA.counter);
    message.writeUInt32LE(Math.floor(counter / 2 ** 32), DATA.counter + 4);
    this.#sending.seal(counter, padded, message.subarray(DATA.packet));
    return message;
  }

  /** The packet with its padding, or nothing for a forgery or a replay. */
  open(message: Buffer): Buffer | undefined {
    const counter = message.readUInt32LE(DATA.counter) + message.readUInt32LE(DATA.counter + 4) * 2 ** 32;
    if (!Number.isSafeInteger(counter)) return undefined;
    const packet = this.#receiving.open(counter, message.subarray(DATA.packet));
    return packet && this.#replays.admit(counter) ? packet : undefined;
  }
}
