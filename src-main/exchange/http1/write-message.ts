import type { ByteString } from '../../../src-shared/model/index.ts';
import { type ChunkStart, UNFRAMED } from '../../wire/http1/chunked.ts';
import type { Framing } from '../../wire/http1/framing.ts';
import { serializeFields } from '../../wire/http1/serialize.ts';
import type { Body, BodySink, Trailers } from '../body.ts';
import type { ExchangeError } from '../exchange-error.ts';
import { hasRoom, holdWrites } from '../held-writes.ts';
import type { Transport } from '../transport.ts';

/** Up to one TLS record, a message is worth copying in order to send it in one write. */
const ONE_WRITE = 16 * 1024;

export interface Written {
  /** The body was cut. */
  error?: ExchangeError;
  /** Only closing the connection can end the message: its framing says so, or its body was not as long as stated. */
  mustClose?: boolean;
  /** It had trailers that its framing cannot carry. */
  lostTrailers?: boolean;
}

/** Writes one HTTP/1 message, with back-pressure. */
class MessageWriter implements BodySink {
  /** Bytes that are still due: of the body, or of the open chunk. */
  #due: number;
  /** Resumed at once, the little that waits in the body would leave in a write of its own, before the next read. */
  readonly #onDrain = (): void => void setImmediate(() => this.body.resume());

  constructor(
    private readonly socket: Transport,
    private readonly body: Body,
    private readonly framing: Framing,
    private readonly done: (written: Written) => void,
  ) {
    this.#due = typeof framing === 'number' ? framing : 0;
  }

  start(head: ByteString): void {
    this.socket.on('drain', this.#onDrain).write(head, 'latin1');
    this.body.pipe(this);
  }

  write(bytes: Buffer, opens?: ChunkStart): boolean {
    const { socket } = this;
    if (!socket.writable) return true;
    holdWrites(socket);
    const chunked = this.framing === 'chunked';
    if (chunked && this.#due === 0) {
      this.#due = opens?.size ?? bytes.length;
      if (opens !== UNFRAMED) socket.write(`${opens?.line ?? bytes.length.toString(16)}\r\n`, 'latin1');
    }
    this.#due -= bytes.length;
    socket.write(bytes);
    if (chunked && this.#due === 0) socket.write('\r\n', 'latin1');
    return hasRoom(socket);
  }

  end(trailers: Trailers, ending?: ByteString): void {
    const mustClose = this.framing === 'close' || this.#due !== 0;
    const chunked = this.framing === 'chunked' && !mustClose;
    if (chunked && this.socket.writable)
      this.socket.write(ending ?? `0\r\n${serializeFields(trailers ?? [])}`, 'latin1');
    this.#finish({ mustClose, lostTrailers: !chunked && Boolean(trailers?.length) });
  }

  abort(error: ExchangeError): void {
    this.#finish({ error });
  }

  #finish(written: Written): void {
    this.socket.off('drain', this.#onDrain);
    this.done(written);
  }
}

/** Writes a head and its body, and calls `done` once the socket has been given all of it. */
export function writeMessage(
  socket: Transport,
  head: ByteString,
  body: Body | undefined,
  framing: Framing,
  done: (written: Written) => void,
): void {
  const whole = body?.whole;
  holdWrites(socket);
  if (!body) {
    socket.write(head, 'latin1');
    done({ mustClose: framing !== 0 });
  } else if (whole?.length === framing && !whole.trailers && head.length + framing <= ONE_WRITE) {
    const message = Buffer.allocUnsafe(head.length + framing);
    let at = message.write(head, 'latin1');
    body.pipe({
      write(bytes) {
        at += bytes.copy(message, at);
        return true;
      },
      end() {
        socket.write(message);
        done({});
      },
      abort: (error) => done({ error }),
    });
  } else new MessageWriter(socket, body, framing, done).start(head);
}
