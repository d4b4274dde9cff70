import { randomInt } from 'node:crypto';
import { MacChecker } from './cookies.ts';
import { type PeerKeys, readInitiation } from './handshake.ts';
import { COOKIE_REPLY, DATA, INITIATION, RESPONSE, type Remote } from './messages.ts';
import { Peer, type PeerEvents, type PeerLink } from './peer.ts';
import type { KeyPair } from './primitives.ts';

/** Handshake messages a second: before cookies are demanded, and then from each address that has one. */
export const HANDSHAKES = { unproven: 20, eachAddress: 10 };

/** One of our keys, with the peers that know us by it. */
interface Identity {
  own: KeyPair;
  macs: MacChecker;
  peers: Map<string, Peer>;
}

export interface EndpointEvents {
  send(datagram: Buffer, to: Remote): void;
  /** An initiation from a key that is not a peer's, or for one that is not ours. It gets no answer. */
  stranger?(from: Remote): void;
}

/** A WireGuard interface with no socket: datagrams in, and packets and datagrams out. */
export class WireGuardEndpoint {
  readonly #identities = new Map<string, Identity>();
  readonly #byIndex = new Map<number, Peer>();
  #load = { second: 0, total: 0, heavy: false, byAddress: new Map<string, number>() };

  constructor(private readonly events: EndpointEvents) {}

  addPeer(keys: PeerKeys, events: PeerEvents): Peer {
    const link: PeerLink = {
      send: this.events.send,
      freeIndex: (index) => void this.#byIndex.delete(index),
      takeIndex: () => {
        let index = randomInt(2 ** 32);
        while (this.#byIndex.has(index)) index = randomInt(2 ** 32);
        this.#byIndex.set(index, peer);
        return index;
      },
    };
    const peer = new Peer(keys, link, events);
    const { own } = keys;
    const name = own.publicKey.toString('hex');
    const identity = this.#identities.get(name) ?? { own, macs: new MacChecker(own.publicKey), peers: new Map() };
    identity.peers.set(keys.publicKey.toString('hex'), peer);
    this.#identities.set(name, identity);
    return peer;
  }

  removePeer(peer: Peer): void {
    const name = peer.keys.own.publicKey.toString('hex');
    const peers = this.#identities.get(name)?.peers;
    peers?.delete(peer.keys.publicKey.toString('hex'));
    if (!peers?.size) this.#identities.delete(name);
    peer.close();
  }

  receive(datagram: Buffer, from: Remote, now: number): void {
    const { length } = datagram;
    if (length < DATA.size) return;
    const type = datagram.readUInt32LE(0);
    if (type === DATA.type) {
      const index = datagram.readUInt32LE(DATA.receiver);
      this.#byIndex.get(index)?.receiveData(index, datagram, from, now);
    } else if (type === COOKIE_REPLY.type && length === COOKIE_REPLY.size) {
      this.#byIndex.get(datagram.readUInt32LE(COOKIE_REPLY.receiver))?.receiveCookie(datagram, now);
    } else if (type === INITIATION.type && length === INITIATION.size) {
      this.#receiveInitiation(datagram, from, now);
    } else if (type === RESPONSE.type && length === RESPONSE.size) {
      const index = datagram.readUInt32LE(RESPONSE.receiver);
      const peer = this.#byIndex.get(index);
      const identity = peer && this.#addressee(datagram);
      if (identity && this.#affords(identity, datagram, from, now)) peer.receiveResponse(index, datagram, from, now);
    }
  }

  tick(now: number): void {
    for (const { peers } of this.#identities.values()) for (const peer of peers.values()) peer.tick(now);
  }

  #receiveInitiation(message: Buffer, from: Remote, now: number): void {
    const identity = this.#addressee(message);
    if (identity && !this.#affords(identity, message, from, now)) return;
    const read = identity && readInitiation(identity.own, message, (key) => identity.peers.get(key.toString('hex')));
    if (read) read.peer.receiveInitiation(read, from, now);
    else this.events.stranger?.(from);
  }

  #addressee(message: Buffer): Identity | undefined {
    for (const identity of this.#identities.values()) if (identity.macs.isForUs(message)) return identity;
    return undefined;
  }

  /** Whether to spend key agreements on a message. Under load, one with no cookie is sent a cookie instead. */
  #affords({ macs }: Identity, message: Buffer, from: Remote, now: number): boolean {
    const second = Math.floor(now / 1000);
    if (second !== this.#load.second) {
      const heavy = second === this.#load.second + 1 && this.#load.total > HANDSHAKES.unproven;
      this.#load = { second, total: 0, heavy, byAddress: new Map() };
    }
    const load = this.#load;
    if (++load.total <= HANDSHAKES.unproven && !load.heavy) return true;
    if (!macs.hasCookie(message, from, now)) {
      this.events.send(macs.cookieReply(message, from, now), from);
      return false;
    }
    const count = (load.byAddress.get(from.address) ?? 0) + 1;
    load.byAddress.set(from.address, count);
    return count <= HANDSHAKES.eachAddress;
  }
}
