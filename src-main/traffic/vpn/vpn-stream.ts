import { Duplex } from 'node:stream';
import type { Transport } from '../../exchange/transport.ts';
import { asBuffer } from '../../wire/content/codings.ts';
import { BUFFER } from '../../wire/tcp/buffers.ts';
import { CREDIT_STEP, type Ends, movable, type StreamCommand, type StreamReport } from './packets/messages.ts';

const FAULTS = { reset: 'ECONNRESET', timeout: 'ETIMEDOUT' };

/** A device's TCP connection, as the proxy's thread sees it. It emits `connect` once it is accepted and open. */
export class VpnStream extends Duplex implements Transport {
  readonly localAddress: string;
  readonly localPort: number;
  readonly remoteAddress: string;
  readonly remotePort: number;
  /** What may still be written before the device has acknowledged more. One write may overdraw it. */
  #room = BUFFER.initial;
  #onRoom: (() => void) | undefined;
  /** Bytes that were delivered and have not yet been credited to the device's window. */
  #uncredited = 0;
  #farewell: 'close' | 'reset' | 'unreachable' = 'close';
  #idle: NodeJS.Timeout | undefined;

  constructor(
    private readonly id: number,
    { device, target }: Ends,
    private readonly command: (command: StreamCommand) => void,
  ) {
    super({ allowHalfOpen: true });
    [this.localAddress, this.localPort] = [target.host, target.port];
    [this.remoteAddress, this.remotePort] = [device.host, device.port];
  }

  /** Answers the SYN. */
  accept(): void {
    if (!this.destroyed) this.command({ type: 'accept', stream: this.id });
  }

  /** Answers the SYN as a router does that has no way to the host. */
  unreachable(): void {
    this.#farewell = 'unreachable';
    this.destroy();
  }

  resetAndDestroy(): this {
    this.#farewell = 'reset';
    return this.destroy();
  }

  setTimeout(milliseconds: number, onTimeout?: () => void): this {
    clearTimeout(this.#idle);
    const armed = milliseconds > 0 && !this.destroyed;
    this.#idle = armed ? setTimeout(() => this.emit('timeout'), milliseconds).unref() : undefined;
    if (onTimeout) this[milliseconds ? 'once' : 'off']('timeout', onTimeout);
    return this;
  }

  /** Takes the worker's news of this stream. */
  hear(report: StreamReport): void {
    this.#idle?.refresh();
    if (report.type === 'open') this.emit('connect');
    else if (report.type === 'data') {
      this.#uncredited += report.bytes.length;
      if (this.push(asBuffer(report.bytes))) this._read();
    } else if (report.type === 'room') {
      this.#room += report.count;
      if (this.#room > 0) this.#resumeWriting();
    } else if (report.type !== 'closed') this.push(null);
    else if (report.fault) {
      const code = FAULTS[report.fault];
      this.destroy(Object.assign(new Error(`read ${code}`), { code }));
    }
    // After an orderly close, what was received is still there to be read.
    else if (this.writableEnded) this.#resumeWriting();
    else this.destroy();
  }

  override _read(): void {
    if (this.#uncredited < CREDIT_STEP) return;
    this.command({ type: 'consume', stream: this.id, count: this.#uncredited });
    this.#uncredited = 0;
  }

  override _writev(chunks: { chunk: Buffer }[], done: () => void): void {
    const bytes = movable(chunks.map(({ chunk }) => chunk));
    this.#idle?.refresh();
    this.#room -= bytes.length;
    this.command({ type: 'write', stream: this.id, bytes });
    if (this.#room > 0) done();
    else this.#onRoom = done;
  }

  override _final(done: () => void): void {
    this.command({ type: 'end', stream: this.id });
    done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    clearTimeout(this.#idle);
    this.#idle = undefined;
    this.command({ type: this.#farewell, stream: this.id });
    // TLS over a stream waits for its write to be answered before it closes.
    this.#resumeWriting();
    done(error);
  }

  #resumeWriting(): void {
    const resume = this.#onRoom;
    this.#onRoom = undefined;
    resume?.();
  }
}
