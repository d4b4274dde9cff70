import {
  createCipheriv,
  createDecipheriv,
  createPrivateKey,
  createPublicKey,
  createSecretKey,
  diffieHellman,
  getCiphers,
  type KeyObject,
  randomBytes,
} from 'node:crypto';
import { chacha20poly1305 } from '@noble/ciphers/chacha.js';
import { blake2s } from '@noble/hashes/blake2.js';
import { hmac } from '@noble/hashes/hmac.js';
import { asBuffer } from '../content/codings.ts';

export const KEY_BYTES = 32;
const TAG_BYTES = 16;
export const EMPTY: Buffer = Buffer.alloc(0);

/** What precedes a raw X25519 key in the DER that `node:crypto` reads (RFC 8410). */
const PKCS8 = Buffer.from('302e020100300506032b656e04220420', 'hex');
const SPKI = Buffer.from('302a300506032b656e032100', 'hex');
const CIPHER = 'chacha20-poly1305';
const TAGGED = { authTagLength: TAG_BYTES };

export const hash = (...parts: Uint8Array[]): Buffer => asBuffer(blake2s(Buffer.concat(parts)));
export const mac = (key: Uint8Array, input: Uint8Array): Buffer => asBuffer(blake2s(input, { key, dkLen: 16 }));

/** HKDF with BLAKE2s, to three keys, of which a caller takes as many as it needs. */
export function deriveKeys(chainingKey: Uint8Array, input: Uint8Array): [Buffer, Buffer, Buffer] {
  const secret = hmac(blake2s, chainingKey, input);
  const next = (previous: Buffer, count: number): Buffer =>
    asBuffer(hmac(blake2s, secret, Buffer.concat([previous, Buffer.of(count)])));
  const first = next(EMPTY, 1);
  const second = next(first, 2);
  return [first, second, next(second, 3)];
}

/** An X25519 key pair. */
export class KeyPair {
  readonly publicKey: Buffer;
  readonly #key: KeyObject;

  constructor(privateKey: Uint8Array = randomBytes(KEY_BYTES)) {
    this.#key = createPrivateKey({ key: Buffer.concat([PKCS8, privateKey]), format: 'der', type: 'pkcs8' });
    this.publicKey = createPublicKey(this.#key).export({ format: 'der', type: 'spki' }).subarray(SPKI.length);
  }

  /** The shared secret, or nothing for a point of small order, which would give all zeros. */
  agree(theirs: Uint8Array): Buffer | undefined {
    try {
      const publicKey = createPublicKey({ key: Buffer.concat([SPKI, theirs]), format: 'der', type: 'spki' });
      return diffieHellman({ privateKey: this.#key, publicKey });
    } catch {
      return undefined;
    }
  }
}

/** ChaCha20-Poly1305 under one key, with WireGuard's counter for a nonce. */
export interface Aead {
  /** Fills `into`, which is longer than `plain` by a tag. */
  seal(counter: number, plain: Buffer, into: Buffer, associated?: Buffer): void;
  /** Gives nothing if the tag is wrong. */
  open(counter: number, sealed: Buffer, associated?: Buffer): Buffer | undefined;
}

const nonce = Buffer.alloc(12);

function nonceOf(counter: number): Buffer {
  nonce.writeUInt32LE(counter >>> 0, 4);
  nonce.writeUInt32LE(Math.floor(counter / 2 ** 32), 8);
  return nonce;
}

function nativeAead(bytes: Buffer): Aead {
  const key = createSecretKey(bytes);
  return {
    seal(counter, plain, into, associated) {
      const cipher = createCipheriv(CIPHER, key, nonceOf(counter), TAGGED);
      if (associated) cipher.setAAD(associated, { plaintextLength: plain.length });
      into.set(cipher.update(plain));
      cipher.final();
      into.set(cipher.getAuthTag(), plain.length);
    },
    open(counter, sealed, associated) {
      const length = sealed.length - TAG_BYTES;
      try {
        const cipher = createDecipheriv(CIPHER, key, nonceOf(counter), TAGGED).setAuthTag(sealed.subarray(length));
        if (associated) cipher.setAAD(associated, { plaintextLength: length });
        const plain = cipher.update(sealed.subarray(0, length));
        cipher.final();
        return plain;
      } catch {
        return undefined;
      }
    },
  };
}

/** For Electron, whose BoringSSL does not offer the cipher to `node:crypto`. */
export function portableAead(key: Buffer): Aead {
  return {
    seal: (counter, plain, into, associated) =>
      void chacha20poly1305(key, nonceOf(counter), associated).encrypt(plain, into),
    open(counter, sealed, associated) {
      try {
        return asBuffer(chacha20poly1305(key, nonceOf(counter), associated).decrypt(sealed));
      } catch {
        return undefined;
      }
    },
  };
}

export const aead: (key: Buffer) => Aead = getCiphers().includes(CIPHER) ? nativeAead : portableAead;
