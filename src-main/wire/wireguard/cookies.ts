// The two MACs that end a handshake message, and the cookies behind the second (WireGuard paper, 5.4.4 and 5.4.7).
import { randomBytes, timingSafeEqual } from 'node:crypto';
import { xchacha20poly1305 } from '@noble/ciphers/chacha.js';
import { blankMessage, COOKIE_REPLY, INITIATION, type Remote } from './messages.ts';
import { EMPTY, hash, KEY_BYTES, mac } from './primitives.ts';

const COOKIE_LASTS_MS = 120_000;

const macKeyOf = (publicKey: Buffer): Buffer => hash(Buffer.from('mac1----'), publicKey);
const cookieKeyOf = (publicKey: Buffer): Buffer => hash(Buffer.from('cookie--'), publicKey);
const firstMac = (message: Buffer): Buffer => message.subarray(-32, -16);

/** Checks the MACs of messages that are sent to one of our keys. */
export class MacChecker {
  readonly #macKey: Buffer;
  readonly #cookieKey: Buffer;
  #secret = EMPTY;
  #secretAt = Number.NEGATIVE_INFINITY;

  constructor(ownPublicKey: Buffer) {
    this.#macKey = macKeyOf(ownPublicKey);
    this.#cookieKey = cookieKeyOf(ownPublicKey);
  }

  /** Whether its sender knows our public key. */
  isForUs(message: Buffer): boolean {
    return timingSafeEqual(mac(this.#macKey, message.subarray(0, -32)), firstMac(message));
  }

  /** Whether its sender has shown that it receives at the address which it sends from. */
  hasCookie(message: Buffer, from: Remote, now: number): boolean {
    return timingSafeEqual(mac(this.#cookieFor(from, now), message.subarray(0, -16)), message.subarray(-16));
  }

  cookieReply(message: Buffer, from: Remote, now: number): Buffer {
    const reply = blankMessage(COOKIE_REPLY);
    const nonce = randomBytes(COOKIE_REPLY.cookie - COOKIE_REPLY.nonce);
    const cipher = xchacha20poly1305(this.#cookieKey, nonce, firstMac(message));
    reply.writeUInt32LE(message.readUInt32LE(INITIATION.sender), COOKIE_REPLY.receiver);
    reply.set(nonce, COOKIE_REPLY.nonce);
    reply.set(cipher.encrypt(this.#cookieFor(from, now)), COOKIE_REPLY.cookie);
    return reply;
  }

  #cookieFor({ address, port }: Remote, now: number): Buffer {
    if (now - this.#secretAt >= COOKIE_LASTS_MS) [this.#secret, this.#secretAt] = [randomBytes(KEY_BYTES), now];
    return mac(this.#secret, Buffer.from(`${address} ${port}`));
  }
}

/** Adds the MACs to messages for one peer. */
export class MacWriter {
  readonly #macKey: Buffer;
  readonly #cookieKey: Buffer;
  #lastMac: Buffer | undefined;
  #cookie: { value: Uint8Array; at: number } | undefined;

  constructor(peerPublicKey: Buffer) {
    this.#macKey = macKeyOf(peerPublicKey);
    this.#cookieKey = cookieKeyOf(peerPublicKey);
  }

  sign(message: Buffer, now: number): Buffer {
    this.#lastMac = mac(this.#macKey, message.subarray(0, -32));
    message.set(this.#lastMac, message.length - 32);
    if (this.#cookie && now - this.#cookie.at < COOKIE_LASTS_MS)
      message.set(mac(this.#cookie.value, message.subarray(0, -16)), message.length - 16);
    return message;
  }

  takeCookie(reply: Buffer, now: number): void {
    if (!this.#lastMac) return;
    const nonce = reply.subarray(COOKIE_REPLY.nonce, COOKIE_REPLY.cookie);
    try {
      const cipher = xchacha20poly1305(this.#cookieKey, nonce, this.#lastMac);
      this.#cookie = { value: cipher.decrypt(reply.subarray(COOKIE_REPLY.cookie)), at: now };
    } catch {
      // A forged or stale reply is ignored.
    }
  }
}
