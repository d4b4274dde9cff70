import type { Header } from '../../../src-shared/model/index.ts';

/** What happens on one stream. Nothing is called once it has closed. */
export interface StreamHandler {
  /** A field block: a head, an interim reply or trailers. */
  onFields(fields: Header[], endStream: boolean): void;
  onData(bytes: Buffer, endStream: boolean): void;
  /** A window has changed, or what was queued has left. */
  onFlow(): void;
  /** Our END_STREAM has been written. */
  onSent(): void;
  /** The peer reset the stream or, where there is a `cause`, did something for which we reset it. */
  onReset(code: number, cause?: string): void;
  /** The server promised a push, which was declined. */
  onPush?(fields: Header[]): void;
}

/** The state of one stream (RFC 9113 section 5.1). It is open, half closed if one side has ended, or closed. */
export class Stream {
  /** It is cleared at the close, so that a finished stream keeps nothing else alive. */
  handler: StreamHandler | undefined;
  localEnded = false;
  remoteEnded = false;
  closed = false;
  /** Whether we have sent a field block on it. */
  answered = false;
  /** Flow-controlled bytes that have arrived. */
  received = 0;
  /** The size of the field blocks that have arrived. */
  fieldBytes = 0;
  /** Data that waits for a window or for the socket. */
  queue: Buffer[] = [];
  queuedBytes = 0;
  /** What follows the queue: END_STREAM, with any trailers, or a reset with this code. */
  ending: { trailers?: readonly Header[]; reset?: number } | undefined;
  /** Milliseconds for which data has waited for a window, and when the present wait began. */
  blockedMs = 0;
  blockedAt: number | undefined;

  constructor(
    readonly id: number,
    public sendWindow: number,
    public receiveWindow: number,
  ) {}
}
