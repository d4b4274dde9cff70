import { type Goaway, HTTP2_ERROR, http2ErrorName, type Note } from '../../../src-shared/model/index.ts';
import { noteOddFields } from '../../wire/http2/heads.ts';
import type { Stream } from '../../wire/http2/stream.ts';
import { Body, type BodySink, type BodySource, type Trailers } from '../body.ts';
import type { ExchangeError } from '../exchange-error.ts';
import type { LiveExchange } from '../live-exchange.ts';
import type { Http2Connection } from './connection.ts';
import { toHttp2Fields } from './translate.ts';

const MB = 1024 * 1024;
/** How far a connection's senders together may run ahead of their receivers' windows, to make up for the extra hop. */
const SLACK = MB;
/** Where the receiver has no window to go by: a stream's window, what a connection's streams share, and the least. */
const [STREAM_WINDOW, SHARED_WINDOW, LEAST_WINDOW] = [MB, 8 * MB, 16 * 1024];

/** The code to reset a stream with: the one that the other side used, if there was one. */
export function resetCode({ side, code, details }: ExchangeError): number {
  return (
    details.h2Code ?? (side === 'origin' || code === 'rule-failed' ? HTTP2_ERROR.INTERNAL_ERROR : HTTP2_ERROR.CANCEL)
  );
}

/** A GOAWAY's code and debug text, for a message. */
export function describeGoaway({ code, debug }: Goaway): string {
  const text = debug.replace(/[^ -~]+/g, ' ').trim();
  return `GOAWAY (${http2ErrorName(code)})${text && `: "${text}"`}`;
}

/** Makes a body of the data that a stream receives, and opens the stream's window as the body is consumed. */
export class StreamReader implements BodySource {
  readonly body = new Body(this);
  #held = 0;
  #size = 0;
  #cancelled = false;

  /** `stated` is the message's `content-length`. */
  constructor(
    private readonly from: Http2Connection,
    private readonly stream: Stream,
    private readonly live: LiveExchange,
    private readonly stated: string | undefined,
    private readonly owner?: { fail(error: ExchangeError): void },
  ) {}

  data(bytes: Buffer): void {
    const { body } = this;
    this.#size += bytes.length;
    if (!body.write(bytes) && body.sink instanceof StreamWriter && body.sink.to.congested())
      this.from.waitFor(body.sink.to);
    this.consumed();
  }

  /** Whether less has come than was stated. */
  get short(): boolean {
    return this.#size < Number(this.stated);
  }

  end(trailers?: Trailers): void {
    const { stated, live } = this;
    const notes: Note[] = [];
    if (trailers) noteOddFields(trailers, notes);
    if (stated !== undefined && Number(stated) !== this.#size)
      notes.push({ code: 'bad-length', message: `A body of ${this.#size} bytes has another content-length.` });
    for (const note of notes) live.note(note);
    this.body.end(trailers);
  }

  resume(): void {}

  cancel(error: ExchangeError): void {
    this.#cancelled = true;
    this.owner?.fail(error);
  }

  consumed(): void {
    const { body, from, stream } = this;
    const change = body.memory - this.#held;
    this.#held += change;
    if (change) from.hold(change);
    if (stream.remoteEnded || !(body.piped || this.#cancelled)) return;
    const { sink } = body;
    const streams = from.session.streams.open.size;
    const window =
      sink instanceof StreamWriter && !sink.stream.closed
        ? sink.stream.sendWindow - sink.stream.queuedBytes + SLACK / streams
        : Math.max(LEAST_WINDOW, Math.min(STREAM_WINDOW, SHARED_WINDOW / streams));
    from.session.openStreamWindow(stream, window - body.unread);
  }
}

/** Sends a body on a stream. `owner.fail` is told if the body is cut, and resets the stream. */
export class StreamWriter implements BodySink {
  constructor(
    readonly to: Http2Connection,
    readonly stream: Stream,
    private readonly live: LiveExchange,
    private readonly owner: { fail(error: ExchangeError): void },
  ) {}

  write(bytes: Buffer): boolean {
    return this.to.session.sendData(this.stream, bytes);
  }

  end(trailers: Trailers): void {
    this.to.session.end(this.stream, { trailers: trailers && toHttp2Fields(trailers, [], this.live) });
  }

  abort(error: ExchangeError): void {
    this.owner.fail(error);
  }
}
