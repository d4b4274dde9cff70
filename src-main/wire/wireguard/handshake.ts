// Noise IKpsk2, as sections 5.4.2 to 5.4.5 of the WireGuard paper give it. The two MACs are added in cookies.ts.
import { blankMessage, INITIATION, RESPONSE } from './messages.ts';
import { aead, deriveKeys, EMPTY, hash, KeyPair } from './primitives.ts';

const CONSTRUCTION = hash(Buffer.from('Noise_IKpsk2_25519_ChaChaPoly_BLAKE2s'));
const IDENTIFIER = hash(CONSTRUCTION, Buffer.from('WireGuard v1 zx2c4 Jason@zx2c4.com'));
const TAI64_EPOCH = 0x400000000000000an;

/** The long-lived keys between us and one peer. */
export interface PeerKeys {
  own: KeyPair;
  publicKey: Buffer;
  presharedKey: Buffer;
}

export interface SessionKeys {
  sending: Buffer;
  receiving: Buffer;
  remoteIndex: number;
}

/** Noise's symmetric state: the chaining key, the hash of all that was said, and the latest cipher key. */
class Transcript {
  #key = EMPTY;

  constructor(
    private chain: Buffer,
    private digest: Buffer,
  ) {}

  static to(responder: Buffer): Transcript {
    return new Transcript(CONSTRUCTION, hash(IDENTIFIER, responder));
  }

  copy(): Transcript {
    return new Transcript(this.chain, this.digest);
  }

  mixEphemeral(publicKey: Buffer): void {
    [this.chain] = deriveKeys(this.chain, publicKey);
    this.digest = hash(this.digest, publicKey);
  }

  /** False if the other key is one that no honest peer has. */
  mixAgreement(own: KeyPair, theirs: Buffer): boolean {
    const secret = own.agree(theirs);
    if (secret) [this.chain, this.#key] = deriveKeys(this.chain, secret);
    return secret !== undefined;
  }

  mixPreshared(key: Buffer): void {
    const [chain, forDigest, cipherKey] = deriveKeys(this.chain, key);
    [this.chain, this.digest, this.#key] = [chain, hash(this.digest, forDigest), cipherKey];
  }

  seal(plain: Buffer, into: Buffer): void {
    aead(this.#key).seal(0, plain, into, this.digest);
    this.digest = hash(this.digest, into);
  }

  open(sealed: Buffer): Buffer | undefined {
    const plain = aead(this.#key).open(0, sealed, this.digest);
    this.digest = hash(this.digest, sealed);
    return plain;
  }

  /** The initiator's sending key, then the responder's. */
  split(): [Buffer, Buffer, Buffer] {
    return deriveKeys(this.chain, EMPTY);
  }
}

function tai64n(epochMs: number): Buffer {
  const stamp = Buffer.alloc(12);
  stamp.writeBigUInt64BE(TAI64_EPOCH + BigInt(Math.floor(epochMs / 1000)));
  stamp.writeUInt32BE(Math.floor(epochMs % 1000) * 1e6, 8);
  return stamp;
}

/** A handshake that we began. */
export interface Initiated {
  index: number;
  message: Buffer;
  /** Gives nothing for a response that is not the peer's, and can then be given another. */
  finish(response: Buffer): SessionKeys | undefined;
}

export function initiate({ own, publicKey, presharedKey }: PeerKeys, index: number, epochMs: number): Initiated {
  const message = blankMessage(INITIATION);
  const ephemeral = new KeyPair();
  const sent = Transcript.to(publicKey);
  message.writeUInt32LE(index, INITIATION.sender);
  message.set(ephemeral.publicKey, INITIATION.ephemeral);
  sent.mixEphemeral(ephemeral.publicKey);
  if (!sent.mixAgreement(ephemeral, publicKey)) throw new Error("The peer's public key is not usable.");
  sent.seal(own.publicKey, message.subarray(INITIATION.identity, INITIATION.timestamp));
  sent.mixAgreement(own, publicKey);
  sent.seal(tai64n(epochMs), message.subarray(INITIATION.timestamp, INITIATION.macs));

  function finish(response: Buffer): SessionKeys | undefined {
    const transcript = sent.copy();
    const theirs = response.subarray(RESPONSE.ephemeral, RESPONSE.empty);
    transcript.mixEphemeral(theirs);
    if (!transcript.mixAgreement(ephemeral, theirs) || !transcript.mixAgreement(own, theirs)) return undefined;
    transcript.mixPreshared(presharedKey);
    if (!transcript.open(response.subarray(RESPONSE.empty, RESPONSE.macs))) return undefined;
    const [sending, receiving] = transcript.split();
    return { sending, receiving, remoteIndex: response.readUInt32LE(RESPONSE.sender) };
  }
  return { index, message, finish };
}

/** An initiation that has been shown to come from the holder of a known key, now or in a replay. */
export interface Initiation<Peer> {
  peer: Peer;
  /** Rises, as bytes, with each initiation of that peer. */
  timestamp: Buffer;
  respond(index: number): { message: Buffer; keys: SessionKeys };
}

export function readInitiation<Peer extends { keys: PeerKeys }>(
  own: KeyPair,
  initiation: Buffer,
  find: (publicKey: Buffer) => Peer | undefined,
): Initiation<Peer> | undefined {
  const transcript = Transcript.to(own.publicKey);
  const theirs = initiation.subarray(INITIATION.ephemeral, INITIATION.identity);
  transcript.mixEphemeral(theirs);
  if (!transcript.mixAgreement(own, theirs)) return undefined;
  const publicKey = transcript.open(initiation.subarray(INITIATION.identity, INITIATION.timestamp));
  const peer = publicKey && find(publicKey);
  if (!peer || !transcript.mixAgreement(own, publicKey)) return undefined;
  const timestamp = transcript.open(initiation.subarray(INITIATION.timestamp, INITIATION.macs));
  if (!timestamp) return undefined;

  const respond: Initiation<Peer>['respond'] = (index) => {
    const message = blankMessage(RESPONSE);
    const ephemeral = new KeyPair();
    const remoteIndex = initiation.readUInt32LE(INITIATION.sender);
    message.writeUInt32LE(index, RESPONSE.sender);
    message.writeUInt32LE(remoteIndex, RESPONSE.receiver);
    message.set(ephemeral.publicKey, RESPONSE.ephemeral);
    transcript.mixEphemeral(ephemeral.publicKey);
    transcript.mixAgreement(ephemeral, theirs);
    transcript.mixAgreement(ephemeral, publicKey);
    transcript.mixPreshared(peer.keys.presharedKey);
    transcript.seal(EMPTY, message.subarray(RESPONSE.empty, RESPONSE.macs));
    const [receiving, sending] = transcript.split();
    return { message, keys: { sending, receiving, remoteIndex } };
  };
  return { peer, timestamp, respond };
}
