import { type BufferPool, BufferSize } from './buffers.ts';
import { Receiver } from './receiver.ts';
import { ACK, answerTo, FIN, NO_DATA, PSH, type Range, RST, type Segment, SYN } from './segment.ts';
import { NEVER, Sender } from './sender.ts';

/** In milliseconds. */
export const TCP_WAITS = {
  /** For the handshake's last step. */
  handshake: 20_000,
  /** For any word from a peer that owes one, and for a peer to close after its reader has left. */
  silence: 120_000,
  /** Before an idle peer is asked whether it is still there, and between such probes. */
  idle: 10 * 60_000,
  probe: 20_000,
};
/**
 * An acknowledgement costs as much as a full segment, so one covers up to `segments` that come within `burstMs`, and
 * that of a lone segment waits `replyMs` for a reply to ride on. The first `promptBytes` get no such wait: Nagle's
 * algorithm would add it to a TLS handshake.
 */
const DELAYED_ACK = { segments: 16, burstMs: 1, replyMs: 20, promptBytes: 4096 };
const WINDOW_SCALE = 5;
const MSS = { assumed: 536, least: 64 };

/** Hears what becomes of a connection. */
export interface TcpEvents {
  /** The handshake is complete. */
  open(): void;
  data(bytes: Buffer): void;
  /** The peer has closed its side. */
  end(): void;
  /** This many more bytes may be written. At first that is `BUFFER.initial`. */
  room(count: number): void;
  /** The last event. With no `fault`, it ended in good order or by our own reset. */
  closed(fault?: 'reset' | 'timeout'): void;
}

export interface TcpSetup {
  syn: Segment;
  initialSequence: number;
  /** The largest segment that our side of the link carries. */
  mss: number;
  pool: BufferPool;
  transmit(segment: Segment): void;
  /** Asks for `flush` to be called soon. */
  wake(): void;
}

/** A sequence number as a position in its stream: the one nearest to `near`. */
const positionOf = (sequence: number, base: number, near: number): number => near + ((sequence - base - near) | 0);

/** The passive side of one TCP connection (RFC 9293), with no I/O and no clock. Its SYN waits until `accept`. */
export class TcpConnection {
  state: 'asked' | 'accepted' | 'open' | 'closed' = 'asked';
  readonly #events: TcpEvents;
  readonly #sender: Sender;
  readonly #receiver: Receiver;
  readonly #sendSize: BufferSize;
  readonly #receiveSize: BufferSize;
  /** The sequence numbers of position 0 in our stream and in the peer's. */
  readonly #ours: number;
  readonly #theirs: number;
  #advertisedEdge = 0;
  #acksOwed = 0;
  #unacknowledged = 0;
  #ackAt = NEVER;
  #synAck = { count: 0, firstAt: NEVER, dueAt: NEVER };
  #heardAt = 0;
  #waitingSince = NEVER;
  #idleProbes = 0;
  #abandoned = false;
  #resetting = false;

  constructor(
    private readonly setup: TcpSetup,
    eventsFor: (connection: TcpConnection) => TcpEvents,
  ) {
    const { syn, pool } = setup;
    const mss = Math.max(Math.min(syn.mss ?? MSS.assumed, setup.mss), MSS.least);
    this.#ours = setup.initialSequence + 1;
    this.#theirs = syn.sequence + 1;
    this.#sendSize = new BufferSize(pool);
    this.#receiveSize = new BufferSize(pool);
    this.#sender = new Sender(mss, Boolean(syn.sackPermitted), (start, data, fin) =>
      this.#send(start, fin ? FIN : data.length && !this.#sender.hasUnsent ? PSH : 0, data),
    );
    this.#receiver = new Receiver(this.#receiveSize, (data) => {
      // As on a closed socket, bytes that nobody will read are answered with a reset.
      if (this.#abandoned) this.reset();
      else this.#events.data(data);
    });
    this.#events = eventsFor(this);
  }

  /** When `flush` must be called next, if nothing wakes it sooner. */
  get deadline(): number {
    if (this.state === 'accepted') return this.#synAck.dueAt;
    if (this.state !== 'open') return NEVER;
    return Math.min(this.#sender.deadline, this.#ackAt, this.#idleProbeAt, this.#giveUpAt);
  }

  /** Whether both sides have closed in good order. */
  get finished(): boolean {
    return this.#sender.finished && this.#receiver.ended;
  }

  accept(): void {
    if (this.state !== 'asked') return;
    this.state = 'accepted';
    this.#synAck.dueAt = 0;
    this.setup.wake();
  }

  write(bytes: Buffer): void {
    this.#sender.write(bytes);
    this.setup.wake();
  }

  /** The reader has taken this many bytes, which opens the window. */
  consume(count: number): void {
    if (this.state !== 'open') return;
    const left = this.#advertisedEdge - this.#receiver.next;
    this.#receiver.consume(count);
    if (this.#receiver.ended || this.#window() << this.#scale < 2 * left + this.setup.mss) return;
    this.#acksOwed ||= 1;
    this.setup.wake();
  }

  /** Closes our side, after what has been written. */
  end(): void {
    this.#sender.end();
    this.setup.wake();
  }

  /** As `end`, where nothing more will be read either. */
  close(): void {
    this.#abandoned = true;
    this.end();
  }

  /** Sends what the windows allow of what has been written, then a reset. Before `accept`, it refuses. */
  reset(): void {
    this.#resetting = true;
    this.setup.wake();
  }

  /** Forgets the connection, and tells the peer nothing. */
  drop(fault?: 'reset' | 'timeout'): void {
    if (this.state === 'closed') return;
    this.state = 'closed';
    this.#sendSize.release();
    this.#receiveSize.release();
    this.#events.closed(fault);
    this.setup.wake();
  }

  receive(segment: Segment, now: number): void {
    if (this.state === 'closed') return;
    const { flags, data } = segment;
    const [receiver, sender] = [this.#receiver, this.#sender];
    const start = positionOf(segment.sequence, this.#theirs, receiver.next);
    this.setup.wake();
    if (flags & RST) {
      // A reset that is only near the mark is asked to confirm itself (RFC 5961 §3.2). BSD's may leave out its FIN.
      if (start === receiver.next || (receiver.ended && start === receiver.next - 1)) this.drop('reset');
      else if (start > receiver.next && start <= receiver.edge) this.#acksOwed ||= 1;
      return;
    }
    if (this.state === 'asked') return;
    if (flags & SYN) {
      if (this.state === 'open') this.#acksOwed ||= 1;
      else if (!(flags & ACK)) this.#synAck.dueAt = now;
    }
    if (!(flags & ACK)) return;
    const position = positionOf(segment.acknowledged, this.#ours, sender.acknowledged);
    if (this.state === 'accepted') {
      if (position !== 0) {
        this.setup.transmit(answerTo(segment, RST));
        return;
      }
      if (this.#synAck.count === 1) sender.roundTrip.sample(now - this.#synAck.firstAt);
      this.state = 'open';
      this.#events.open();
    }
    if (position > sender.next || start > receiver.edge + 1) {
      this.#acksOwed ||= 1;
      return;
    }
    this.#heardAt = now;
    this.#waitingSince = NEVER;
    this.#idleProbes = 0;
    this.#takeAcknowledgement(segment, position, now);
    if (flags & SYN) return;
    if (data.length || flags & FIN) this.#takeData(segment, start, now);
    // A keepalive, or a probe of a closed window, lies one before what is expected.
    else if (start === receiver.next - 1) this.#acksOwed ||= 1;
  }

  /** Acts on the timers that are due, and sends what is owed. */
  flush(now: number): void {
    if (this.state === 'closed') return;
    const sender = this.#sender;
    const late = now >= (this.state === 'open' ? this.#giveUpAt : this.#synAck.firstAt + TCP_WAITS.handshake);
    if (this.state === 'open' && !late) sender.flush(now);
    if (this.#resetting || late) {
      this.#send(sender.next, RST);
      this.drop(late ? 'timeout' : undefined);
    } else if (this.state === 'accepted' && now >= this.#synAck.dueAt) this.#sendSynAck(now);
    if (this.state !== 'open') return;

    if (now >= this.#idleProbeAt) {
      this.#idleProbes++;
      this.#send(sender.acknowledged - 1, 0);
    }
    if (this.#idleProbes || this.#abandoned || sender.deadline !== NEVER)
      this.#waitingSince = Math.min(this.#waitingSince, now);
    if (now >= this.#ackAt) this.#acksOwed ||= 1;
    for (let owed = this.#acksOwed; owed > 0; owed--) this.#send(sender.next, 0);
    if (this.finished) this.drop();
  }

  get #giveUpAt(): number {
    return this.#waitingSince + TCP_WAITS.silence;
  }

  get #idleProbeAt(): number {
    return this.#heardAt + TCP_WAITS.idle + this.#idleProbes * TCP_WAITS.probe;
  }

  get #scale(): number {
    return this.setup.syn.windowScale === undefined ? 0 : WINDOW_SCALE;
  }

  #window(): number {
    return Math.min(Math.max(this.#receiver.edge - this.#receiver.next, 0) >> this.#scale, 0xffff);
  }

  #takeAcknowledgement({ window, sacks, data, flags }: Segment, position: number, now: number): void {
    const sender = this.#sender;
    const before = sender.acknowledged;
    const scale = flags & SYN ? 0 : Math.min(this.setup.syn.windowScale ?? 0, 14);
    const at = (sequence: number): number => positionOf(sequence, this.#ours, before);
    const blocks = sacks?.map(([start, end]): Range => [at(start), at(end)]);
    sender.acknowledge({ position, window: window * 2 ** scale, sacks: blocks, bare: !data.length }, now);
    const passed = sender.acknowledged - before;
    if (passed) this.#events.room(passed + this.#sendSize.grow(passed));
  }

  #takeData({ data, flags }: Segment, start: number, now: number): void {
    const receiver = this.#receiver;
    const hadEnded = receiver.ended;
    const expected = receiver.accept(start, data, (flags & FIN) !== 0);
    // With no SACK, a peer learns of a gap only from the count of repeated acknowledgements.
    if (receiver.hasGaps && !this.setup.syn.sackPermitted) this.#acksOwed = Math.min(this.#acksOwed + 1, 4);
    else if (!expected || receiver.ended || ++this.#unacknowledged >= DELAYED_ACK.segments) this.#acksOwed ||= 1;
    else {
      const lone = this.#unacknowledged === 1 && receiver.next > DELAYED_ACK.promptBytes;
      this.#ackAt = Math.min(this.#ackAt, now + (lone ? DELAYED_ACK.replyMs : DELAYED_ACK.burstMs));
    }
    if (receiver.ended && !hadEnded) this.#events.end();
  }

  #sendSynAck(now: number): void {
    const { syn, mss, initialSequence, transmit } = this.setup;
    const { count, firstAt } = this.#synAck;
    this.#synAck = { count: count + 1, firstAt: Math.min(firstAt, now), dueAt: now + 250 * 2 ** Math.min(count, 4) };
    this.#advertisedEdge = 0xffff;
    transmit({
      ...answerTo({ ...syn, data: NO_DATA, flags: SYN }, SYN | ACK),
      sequence: initialSequence,
      window: 0xffff,
      mss,
      windowScale: this.#scale || undefined,
      sackPermitted: syn.sackPermitted,
    });
  }

  #send(start: number, flags: number, data = NO_DATA): void {
    const { syn, transmit } = this.setup;
    const receiver = this.#receiver;
    const window = this.#window();
    // SACK blocks would make a full segment too long, so data leaves them to an acknowledgement of its own.
    const blocks = syn.sackPermitted && !data.length ? receiver.takeSacks() : undefined;
    if (!data.length || !receiver.hasGaps) this.#acksOwed = 0;
    this.#ackAt = NEVER;
    this.#unacknowledged = 0;
    this.#advertisedEdge = receiver.next + (window << this.#scale);
    transmit({
      sourcePort: syn.destinationPort,
      destinationPort: syn.sourcePort,
      sequence: this.#ours + start,
      acknowledged: this.#theirs + receiver.next,
      flags: flags | ACK,
      window,
      data,
      sacks: blocks?.map(([from, to]): Range => [this.#theirs + from, this.#theirs + to]),
    });
  }
}
