import type { Message } from '../../../src-shared/model/index.ts';
import { now, wallTime } from '../../base/clock.ts';
import { encodeFrame, OPCODES } from '../../wire/websocket/frames.ts';
import { MessageReader, type Payload } from '../../wire/websocket/message-reader.ts';
import { Body } from '../body.ts';
import { ExchangeError } from '../exchange-error.ts';
import type { LiveExchange } from '../live-exchange.ts';

type Sendable = Pick<Message, 'type' | 'data'>;

/** One way of a WebSocket. Frames pass as they came, unless the exchange has `editMessage`. */
export class Direction {
  /** What the receiver gets. */
  readonly output: Body;
  readonly #reader: MessageReader;
  readonly #injections: Sendable[] = [];
  /** The messages that are being edited, in order. */
  #editing: Promise<void> = Promise.resolve();
  #edits = 0;
  #closed = false;

  constructor(
    private readonly live: LiveExchange,
    private readonly from: Message['from'],
    private readonly input: Body,
    maxBytes: number,
  ) {
    this.output = new Body({ resume: () => input.resume(), cancel: (error) => input.cancel(error) });
    this.#reader = new MessageReader(
      {
        message: (payload, whole) => this.#onMessage(payload, whole),
        odd: (message) => live.note({ code: 'odd-frame', message }),
      },
      maxBytes,
    );
    const afterEdits = (step: () => void): void => {
      this.#closed = true;
      if (this.#edits) void this.#editing.then(step);
      else step();
    };
    input.pipe({
      write: (bytes) => this.#write(bytes),
      end: () => afterEdits(() => this.output.end()),
      abort: (error) => afterEdits(() => this.output.abort(error)),
    });
  }

  /** Sends a message of ours, as soon as none of the sender's is half sent. Answers false if it is too late. */
  inject(message: Sendable): boolean {
    if (this.#closed) return false;
    this.#injections.push(message);
    if (this.#reader.betweenMessages || this.live.editMessage) this.#flush();
    return true;
  }

  #write(bytes: Buffer): boolean {
    if (this.live.editMessage) {
      this.#reader.push(bytes);
      return this.#edits === 0;
    }
    let sent = 0;
    for (let at = 0; at < bytes.length; ) {
      at = this.#reader.readFrame(bytes, at);
      if (this.#injections.length && this.#reader.betweenMessages) {
        this.output.write(bytes.subarray(sent, at));
        sent = at;
        this.#flush();
      }
    }
    return this.output.write(bytes.subarray(sent));
  }

  #flush(): void {
    for (const message of this.#injections.splice(0)) this.#send({ ...message, size: message.data.length }, true);
  }

  #onMessage(payload: Payload, whole: boolean): void {
    if (payload.type === 'close') {
      this.#closed = true;
      this.live.saidGoodbye = true;
    }
    if (!this.live.editMessage) {
      this.#record(payload);
      return;
    }
    this.#edits++;
    this.#editing = this.#editing
      .then(() => this.#edit(payload, whole))
      .then(
        (room) => void (--this.#edits === 0 && room && this.input.resume()),
        (error: unknown) => {
          this.#edits--;
          this.output.cancel(ExchangeError.from(error));
        },
      );
  }

  /** Every message is sent on uncompressed, since an edit would break the window that the two ends share. */
  async #edit(payload: Payload, whole: boolean): Promise<boolean> {
    if (!whole)
      throw new ExchangeError('rule-error', 'tapline', 'A WebSocket message is too large or too damaged to edit.');
    const isData = payload.type === 'text' || payload.type === 'binary';
    const data = isData
      ? await this.live.editMessage?.({ ...payload, from: this.from, at: wallTime(now()) })
      : undefined;
    if (data === null) return true;
    return data === undefined
      ? this.#send(payload, false)
      : this.#send({ type: payload.type, data, size: data.length }, true);
  }

  #send(payload: Payload, injected: boolean): boolean {
    this.#record(payload, injected || undefined);
    const opcode = OPCODES[payload.type === 'event' ? 'text' : payload.type];
    return this.output.write(encodeFrame(opcode, payload.data, this.from === 'client'));
  }

  #record(payload: Payload, injected?: true): void {
    this.live.recording.message({ ...payload, from: this.from, at: wallTime(now()), injected });
  }
}
