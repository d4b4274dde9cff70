import type { FrameWriter } from './frame-writer.ts';
import { DEFAULT_WINDOW } from './frames.ts';
import type { Stream } from './stream.ts';

/** Larger DATA frames would save nothing, and would make other streams wait. */
const MAX_DATA_BYTES = 64 * 1024;

export interface SenderHooks {
  clock(): number;
  /** Whether the transport has as much to write as it should hold. */
  congested(): boolean;
  /** A DATA frame was written. */
  progress(): void;
  /** All that a stream had queued has left, so its `ending` can follow. */
  finish(stream: Stream): void;
}

/** Sends streams' data as far as the peer's windows allow (RFC 9113 section 6.9), and lets waiting ones take turns. */
export class DataSender {
  window = DEFAULT_WINDOW;
  /** Bytes of data that have left. */
  sent = 0;
  /** The streams that wait for the connection's window or for the transport, the longest wait first. */
  readonly #waiting = new Set<Stream>();

  constructor(
    private readonly writer: FrameWriter,
    private readonly hooks: SenderHooks,
  ) {}

  /** Answers whether all of it has left. */
  write(stream: Stream, bytes: Buffer): boolean {
    const sent = stream.queuedBytes ? 0 : this.#send(stream, bytes);
    if (sent === bytes.length) return true;
    stream.queue.push(sent ? bytes.subarray(sent) : bytes);
    stream.queuedBytes += bytes.length - sent;
    this.#wait(stream);
    return false;
  }

  /** Sends what a stream has queued, and tells its handler if it can take more. */
  resume(stream: Stream): void {
    const { queue } = stream;
    for (let bytes = queue[0]; bytes; bytes = queue[0]) {
      const sent = this.#send(stream, bytes);
      stream.queuedBytes -= sent;
      if (sent < bytes.length) {
        queue[0] = bytes.subarray(sent);
        this.#wait(stream);
        return;
      }
      queue.shift();
    }
    this.forget(stream);
    if (stream.ending) this.hooks.finish(stream);
    else stream.handler?.onFlow();
  }

  /** Gives the waiting streams a turn each. One that has more to send goes to the back. */
  resumeAll(): void {
    for (const stream of this.#waiting) {
      if (this.window <= 0 || this.hooks.congested()) return;
      this.#waiting.delete(stream);
      this.resume(stream);
    }
  }

  /** Ends a stream's wait. */
  forget(stream: Stream): void {
    if (this.#waiting.size) this.#waiting.delete(stream);
    this.#setBlocked(stream, false);
  }

  #send(stream: Stream, bytes: Buffer): number {
    const { writer, hooks } = this;
    let at = 0;
    while (at < bytes.length && !hooks.congested()) {
      const size = Math.min(bytes.length - at, stream.sendWindow, this.window, writer.maxFrameSize, MAX_DATA_BYTES);
      if (size <= 0) break;
      writer.data(stream.id, size === bytes.length ? bytes : bytes.subarray(at, at + size));
      stream.sendWindow -= size;
      this.window -= size;
      at += size;
      hooks.progress();
    }
    this.sent += at;
    return at;
  }

  #wait(stream: Stream): void {
    if (stream.sendWindow > 0) this.#waiting.add(stream);
    this.#setBlocked(stream, stream.sendWindow <= 0 || this.window <= 0);
  }

  #setBlocked(stream: Stream, blocked: boolean): void {
    if (blocked) stream.blockedAt ??= this.hooks.clock();
    else if (stream.blockedAt !== undefined) {
      stream.blockedMs += this.hooks.clock() - stream.blockedAt;
      stream.blockedAt = undefined;
    }
  }
}
