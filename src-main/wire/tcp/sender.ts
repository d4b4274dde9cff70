import { ByteQueue } from './buffers.ts';
import { Congestion, RoundTrip } from './congestion.ts';
import { NO_DATA, type Range } from './segment.ts';

export const NEVER = Number.POSITIVE_INFINITY;
/** How long a peer may sit on the acknowledgement of a lone segment, and the least wait before a probe. */
const DELAYED_ACK_MS = 100;
const MIN_PROBE_MS = 10;
const DUPLICATES_FOR_LOSS = 3;

/** A segment that has been sent and not yet acknowledged in order. */
interface Sent {
  start: number;
  end: number;
  /** Empty for the FIN. */
  data: Buffer;
  sentAt: number;
  /** Rises with each transmission, which the clock may not. */
  turn: number;
  state: 'flying' | 'lost' | 'sacked';
  resent: boolean;
}

export interface Acknowledgement {
  position: number;
  window: number;
  sacks: Range[] | undefined;
  /** It carried nothing else, so that a repeat of it hints at a loss. */
  bare: boolean;
}

/** Sends one segment. With no data and no FIN, it is a probe that provokes an acknowledgement. */
type Transmit = (start: number, data: Buffer, fin: boolean) => void;

/**
 * The sending half of a connection. Positions count the stream's bytes from 0, and do not wrap. A segment is lost once
 * a later one has arrived and its own time is up (RACK, RFC 8985), which reordering does not fool.
 */
export class Sender {
  /** The first position that is not acknowledged, and the first that is not sent. A FIN takes one. */
  acknowledged = 0;
  next = 0;
  readonly roundTrip = new RoundTrip();
  readonly #congestion: Congestion;
  readonly #unsent = new ByteQueue();
  readonly #sent: Sent[] = [];
  /** The bytes of `#sent` in each state. */
  readonly #bytes = { flying: 0, lost: 0, sacked: 0 };
  #fin: 'none' | 'wanted' | 'sent' = 'none';
  #edge = 0;
  #turn = 0;
  /** The most recently sent segment that is known to have arrived. */
  #newest = { turn: 0, roundTrip: 0 };
  #reorders = false;
  #recoverUntil = 0;
  /** The first loss of a recovery is resent at once, whatever the congestion window. */
  #resendNow = false;
  #windowFull = false;
  #duplicates = 0;
  #backoffs = 0;
  #probed = false;
  #lossAt = NEVER;
  #timeoutAt = NEVER;

  constructor(
    private readonly mss: number,
    private readonly usesSack: boolean,
    private readonly transmit: Transmit,
  ) {
    this.#congestion = new Congestion(mss);
  }

  /** When `flush` has something to do, if nothing arrives first. */
  get deadline(): number {
    return Math.min(this.#lossAt, this.#timeoutAt);
  }

  get hasUnsent(): boolean {
    return this.#unsent.length > 0;
  }

  /** Whether everything, and the FIN, has been acknowledged. */
  get finished(): boolean {
    return this.#fin === 'sent' && this.acknowledged === this.next;
  }

  write(bytes: Buffer): void {
    if (this.#fin === 'none') this.#unsent.push(bytes);
  }

  end(): void {
    if (this.#fin === 'none') this.#fin = 'wanted';
  }

  acknowledge({ position, window, sacks, bare }: Acknowledgement, now: number): void {
    if (position < this.acknowledged || position > this.next) return;
    const advanced = position - this.acknowledged;
    const repeated = bare && !advanced && position + window === this.#edge;
    // The probes of a closed window have backed off, and the data that follows them must not wait as long.
    if (advanced || (position === this.#edge && window > 0)) this.#restartTimer();
    this.acknowledged = position;
    this.#edge = position + window;

    const arrived: Sent[] = [];
    let done = 0;
    for (const segment of this.#sent) {
      if (segment.end > position) break;
      this.#bytes[segment.state] -= segment.end - segment.start;
      if (segment.state !== 'sacked') arrived.push(segment);
      done++;
    }
    this.#sent.splice(0, done);
    for (const [start, end] of sacks ?? []) {
      // A duplicate arrived, so something was resent that was only late (RFC 2883).
      this.#reorders ||= end <= position;
      for (const segment of this.#sent) {
        if (segment.end > end) break;
        if (segment.start < start || segment.state === 'sacked') continue;
        this.#mark(segment, 'sacked');
        arrived.push(segment);
      }
    }
    this.#learn(arrived, now);

    const recovering = position < this.#recoverUntil;
    if (advanced && this.#windowFull && (!recovering || this.#congestion.window < 4 * this.mss))
      this.#congestion.grow(advanced);
    if (this.usesSack) this.#findLosses(now);
    else this.#countDuplicates(repeated, advanced > 0 && recovering);
  }

  /** Acts on the timers that are due, and sends what the two windows allow. */
  flush(now: number): void {
    if (now >= this.#lossAt) this.#findLosses(now);
    if (now >= this.#timeoutAt) this.#timeOut(now);
    const hasRoom = (): boolean => this.#bytes.flying < this.#congestion.window;
    for (const segment of this.#sent) {
      if (!this.#bytes.lost || !(hasRoom() || this.#resendNow)) break;
      if (segment.state !== 'lost') continue;
      this.#resendNow = false;
      this.#resend(segment, now);
    }
    const before = this.next;
    while (hasRoom() && this.#sendNew(now));
    if (this.next > before) this.#windowFull = !hasRoom();

    if (!this.#sent.length && !this.hasUnsent) this.#timeoutAt = NEVER;
    else if (this.#timeoutAt === NEVER) this.#timeoutAt = now + this.#patience();
  }

  #sendNew(now: number): boolean {
    const wanted = Math.min(this.#unsent.length, this.mss);
    const count = Math.min(wanted, this.#edge - this.next);
    const fin = !wanted && this.#fin === 'wanted';
    // A sliver of window is left unused while acknowledgements that may widen it are due (RFC 9293 §3.8.6.2.1).
    if (!fin && (count <= 0 || (count < wanted && this.#sent.length > 0))) return false;
    if (fin) this.#fin = 'sent';
    const [start, data] = [this.next, fin ? NO_DATA : this.#unsent.take(count)];
    this.next += fin ? 1 : count;
    this.#bytes.flying += this.next - start;
    this.#sent.push({ start, end: this.next, data, sentAt: now, turn: ++this.#turn, state: 'flying', resent: false });
    this.transmit(start, data, fin);
    return true;
  }

  #resend(segment: Sent, now: number): void {
    this.#mark(segment, 'flying');
    Object.assign(segment, { sentAt: now, turn: ++this.#turn, resent: true });
    this.transmit(segment.start, segment.data, !segment.data.length);
  }

  #mark(segment: Sent, state: Sent['state']): void {
    this.#bytes[segment.state] -= segment.end - segment.start;
    this.#bytes[state] += segment.end - segment.start;
    segment.state = state;
  }

  #learn(arrived: Sent[], now: number): void {
    const known = this.#newest.turn;
    let sample: number | undefined;
    for (const { turn, sentAt, resent } of arrived) {
      const roundTrip = now - sentAt;
      // So quick an answer is to the earlier transmission.
      if (resent && roundTrip < this.roundTrip.least) continue;
      this.#reorders ||= !resent && turn < known;
      if (turn < this.#newest.turn) continue;
      this.#newest = { turn, roundTrip };
      sample = resent ? undefined : roundTrip;
    }
    if (sample !== undefined) this.roundTrip.sample(sample);
  }

  #findLosses(now: number): void {
    const { least, smoothed } = this.roundTrip;
    const allowed = this.#newest.roundTrip + (this.#reorders ? smoothed / 2 + 1 : Math.min(least, smoothed) / 4);
    this.#lossAt = NEVER;
    for (const segment of this.#sent) {
      if (segment.turn > this.#newest.turn) {
        if (segment.resent) continue;
        break;
      }
      if (segment.state !== 'flying') continue;
      if (now >= segment.sentAt + allowed) this.#lose(segment);
      else this.#lossAt = Math.min(this.#lossAt, segment.sentAt + allowed);
    }
  }

  /** NewReno's signs of a loss, for a peer with no SACK (RFC 6582). */
  #countDuplicates(repeated: boolean, partial: boolean): void {
    this.#duplicates = repeated ? this.#duplicates + 1 : 0;
    const [first] = this.#sent;
    if (first?.state === 'flying' && (partial || this.#duplicates === DUPLICATES_FOR_LOSS)) this.#lose(first);
  }

  #lose(segment: Sent): void {
    this.#mark(segment, 'lost');
    if (this.#beginRecovery() || !this.usesSack) this.#resendNow = true;
  }

  #beginRecovery(): boolean {
    if (this.acknowledged < this.#recoverUntil) return false;
    this.#recoverUntil = this.next;
    this.#congestion.lose();
    return true;
  }

  #restartTimer(): void {
    this.#timeoutAt = NEVER;
    this.#backoffs = 0;
    this.#probed = false;
  }

  get #mayProbe(): boolean {
    return this.usesSack && !this.#probed && this.#sent.length > 0;
  }

  #patience(): number {
    const timeout = this.roundTrip.timeout(this.#backoffs);
    if (!this.#mayProbe) return timeout;
    return Math.min(2 * this.roundTrip.smoothed + (this.#sent.length > 1 ? MIN_PROBE_MS : DELAYED_ACK_MS), timeout);
  }

  #timeOut(now: number): void {
    this.#timeoutAt = NEVER;
    if (this.#mayProbe) {
      // A loss at the tail has no later segment to show it up, so one is sent again (RFC 8985 §7).
      this.#probed = true;
      const last = this.#sent.findLast(({ state }) => state !== 'sacked');
      if (last) this.#resend(last, now);
      return;
    }
    this.#backoffs++;
    if (!this.#sent.length) {
      this.transmit(this.next - 1, NO_DATA, false);
      return;
    }
    this.#beginRecovery();
    this.#congestion.timeOut();
    // A receiver may drop what it has reported (RFC 2018 §8), as it has if the first segment is among that.
    const reneged = this.#sent[0]?.state === 'sacked';
    for (const segment of this.#sent) if (reneged || segment.state === 'flying') this.#mark(segment, 'lost');
  }
}
