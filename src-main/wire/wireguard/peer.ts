import { MacWriter } from './cookies.ts';
import { type Initiated, type Initiation, initiate, type PeerKeys } from './handshake.ts';
import type { Remote } from './messages.ts';
import { EMPTY } from './primitives.ts';
import { Session } from './session.ts';

/** The timers of section 6 of the WireGuard paper, in milliseconds. */
const REKEY_AFTER = 120_000;
const REJECT_AFTER = 180_000;
const REKEY_ATTEMPT = 90_000;
const REKEY_TIMEOUT = 5000;
const KEEPALIVE_TIMEOUT = 10_000;
const MAX_JITTER = 333;
const NEVER = Number.POSITIVE_INFINITY;
/** Packets that wait for a handshake. */
const MAX_STAGED = 128;

/** What a peer needs of its endpoint. */
export interface PeerLink {
  send(datagram: Buffer, to: Remote): void;
  /** An unused number by which datagrams will name a session of this peer. */
  takeIndex(): number;
  freeIndex(index: number): void;
}

export interface PeerEvents {
  /** A packet that the peer sent, with any padding. */
  packet(bytes: Buffer): void;
  /** Both sides have new keys. */
  handshake(): void;
}

/** The sessions and timers of one peer. `now` is in epoch milliseconds, since keys must also age while we sleep. */
export class Peer {
  /** Where its last authentic datagram came from. Replies follow it there. */
  remote: Remote | undefined;
  heardAt: number | undefined;
  readonly #macs: MacWriter;
  #previous: Session | undefined;
  #current: Session | undefined;
  /** Agreed as responder, and not used for sending until the peer has used it. */
  #next: Session | undefined;
  #initiated: Initiated | undefined;
  #timestamp = EMPTY;
  #staged: Buffer[] = [];
  #handshakeSentAt = -NEVER;
  #giveUpAt = NEVER;
  #retryAt = NEVER;
  #keepaliveAt = NEVER;
  #unansweredAt = NEVER;

  constructor(
    readonly keys: PeerKeys,
    private readonly link: PeerLink,
    private readonly events: PeerEvents,
  ) {
    this.#macs = new MacWriter(keys.publicKey);
  }

  /** Sends a packet, after a handshake if one is needed. An empty one is a keepalive. */
  send(packet: Buffer, now: number): void {
    const session = this.#current;
    if (!session || !this.remote || now - session.bornAt >= REJECT_AFTER) {
      if (this.#staged.push(packet) > MAX_STAGED) this.#staged.shift();
      this.connect(now);
      return;
    }
    this.link.send(session.seal(packet), this.remote);
    this.#keepaliveAt = NEVER;
    if (packet.length && this.#unansweredAt === NEVER) this.#unansweredAt = now + KEEPALIVE_TIMEOUT + REKEY_TIMEOUT;
    if (session.role === 'initiator' && now - session.bornAt >= REKEY_AFTER) this.connect(now);
  }

  /** Begins a handshake, unless one is under way, and repeats it for a while. */
  connect(now: number): void {
    if (this.#retryAt !== NEVER || !this.remote) return;
    this.#giveUpAt = now + REKEY_ATTEMPT;
    this.#retryAt = this.#handshakeSentAt + REKEY_TIMEOUT;
    if (now >= this.#retryAt) this.#initiate(now, this.remote);
  }

  /** Runs the timers. Once a second is often enough. */
  tick(now: number): void {
    if (now >= this.#giveUpAt) {
      this.#stopInitiating();
      this.#staged = [];
    }
    if (now >= this.#retryAt && this.remote) this.#initiate(now, this.remote);
    if (now >= this.#keepaliveAt) {
      this.#keepaliveAt = NEVER;
      this.send(EMPTY, now);
    }
    if (now >= this.#unansweredAt) {
      this.#unansweredAt = NEVER;
      this.connect(now);
    }
    const newest = this.#next ?? this.#current;
    if (newest && now - newest.bornAt >= 3 * REJECT_AFTER) this.#forgetSessions();
  }

  receiveInitiation({ timestamp, respond }: Initiation<Peer>, from: Remote, now: number): void {
    if (timestamp.compare(this.#timestamp) <= 0) return;
    this.#timestamp = timestamp;
    const index = this.link.takeIndex();
    const { message, keys } = respond(index);
    this.#free(this.#next);
    this.#next = new Session(keys, index, 'responder', now);
    this.#heard(from, now);
    this.#handshakeSentAt = now;
    this.link.send(this.#macs.sign(message, now), from);
  }

  receiveResponse(index: number, message: Buffer, from: Remote, now: number): void {
    const keys = this.#initiated?.index === index ? this.#initiated.finish(message) : undefined;
    if (!keys) return;
    this.#initiated = undefined;
    this.#heard(from, now);
    // The responder may not send until it has heard from us.
    if (!this.#staged.length) this.#staged.push(EMPTY);
    this.#adopt(new Session(keys, index, 'initiator', now), now);
  }

  receiveCookie(reply: Buffer, now: number): void {
    this.#macs.takeCookie(reply, now);
  }

  receiveData(index: number, message: Buffer, from: Remote, now: number): void {
    const session =
      this.#current?.index === index ? this.#current : this.#next?.index === index ? this.#next : this.#previous;
    if (session?.index !== index || now - session.bornAt >= REJECT_AFTER) return;
    const packet = session.open(message);
    if (!packet) return;
    this.#heard(from, now);
    if (session === this.#next) {
      this.#next = undefined;
      this.#adopt(session, now);
    }
    const expiring = now - session.bornAt >= REJECT_AFTER - KEEPALIVE_TIMEOUT - REKEY_TIMEOUT;
    if (expiring && session === this.#current && session.role === 'initiator') this.connect(now);
    if (!packet.length) return;
    if (this.#keepaliveAt === NEVER) this.#keepaliveAt = now + KEEPALIVE_TIMEOUT;
    this.events.packet(packet);
  }

  /** Drops its keys, so that nothing more is sent or received. */
  close(): void {
    this.#stopInitiating();
    this.#forgetSessions();
    this.remote = undefined;
  }

  #heard(from: Remote, now: number): void {
    this.remote = from;
    this.heardAt = now;
    this.#unansweredAt = NEVER;
  }

  #initiate(now: number, to: Remote): void {
    this.#free(this.#initiated);
    this.#initiated = initiate(this.keys, this.link.takeIndex(), now);
    this.#handshakeSentAt = now;
    this.#retryAt = now + REKEY_TIMEOUT + Math.random() * MAX_JITTER;
    this.link.send(this.#macs.sign(this.#initiated.message, now), to);
  }

  #stopInitiating(): void {
    this.#free(this.#initiated);
    this.#initiated = undefined;
    this.#retryAt = this.#giveUpAt = NEVER;
  }

  #adopt(session: Session, now: number): void {
    this.#free(this.#previous);
    [this.#previous, this.#current] = [this.#current, session];
    // An initiation of ours that crossed the peer's is not repeated, but its response is still taken.
    this.#retryAt = this.#giveUpAt = NEVER;
    this.events.handshake();
    for (const packet of this.#staged.splice(0)) this.send(packet, now);
  }

  #forgetSessions(): void {
    for (const session of [this.#previous, this.#current, this.#next]) this.#free(session);
    this.#previous = this.#current = this.#next = undefined;
  }

  #free(holder: { index: number } | undefined): void {
    if (holder) this.link.freeIndex(holder.index);
  }
}
