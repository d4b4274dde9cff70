import type { Message } from '../../../src-shared/model/index.ts';
import { now, wallTime } from '../../base/clock.ts';
import { deflateMessage } from '../../wire/websocket/deflate.ts';
import type { Payload } from '../../wire/websocket/message-reader.ts';
import { ExchangeError } from '../exchange-error.ts';
import type { LiveExchange } from '../live-exchange.ts';

/** The largest message that rules can edit, unless the stored-body limit is higher. */
export const MAX_EDITED_BYTES = 64 * 1024 * 1024;
/** How far reading runs ahead of a message that is held, so that the delays of several overlap. */
const MAX_WAITING_BYTES = 4 * 1024 * 1024;
const BYTES_PER_MESSAGE = 1024;

export interface EditorOutput {
  /** `deflated` is sent in place of the payload's data. A small message has gone when this returns. */
  send(payload: Payload, injected: boolean, deflated?: Uint8Array): Promise<void>;
  /** Told of a message that the receiver will not get as it came. */
  drop(payload: Payload): void;
  /** Called whenever a message has left the queue. */
  progress(): void;
  fail(error: ExchangeError): void;
}

/** Passes one direction's WebSocket messages through the exchange's `editMessage`, one at a time and in order. */
export class MessageEditor {
  #queue: Promise<void> = Promise.resolve();
  #waitingBytes = 0;
  /** A compressed message was changed or dropped, so later ones may refer to text that the receiver never had. */
  #windowsDiffer = false;
  #failed = false;

  constructor(
    private readonly live: LiveExchange,
    private readonly from: Message['from'],
    private readonly output: EditorOutput,
  ) {}

  get hasRoom(): boolean {
    return this.#waitingBytes < MAX_WAITING_BYTES;
  }

  /** `asSent` is the payload as it came, which differs from its data if it was compressed. */
  push(payload: Payload, whole: boolean, asSent: Buffer): void {
    // Kept behind a paused message, these would make the other side take the connection for dead.
    if (payload.type === 'ping' || payload.type === 'pong') {
      void this.output.send(payload, false);
      return;
    }
    const message = { ...payload, from: this.from, at: wallTime(now()) };
    const cost = payload.data.length + BYTES_PER_MESSAGE;
    this.#waitingBytes += cost;
    this.#queue = this.#queue.then(async () => {
      try {
        if (!this.#failed) await this.#edit(message, whole, asSent);
      } catch (error) {
        this.#failed = true;
        this.output.fail(ExchangeError.from(error));
      }
      this.#waitingBytes -= cost;
      this.output.progress();
    });
  }

  /** Runs `step` once no message waits, which may be at once. */
  afterQueue(step: () => void): void {
    if (this.#waitingBytes > 0) void this.#queue.then(step);
    else step();
  }

  async #edit(message: Message, whole: boolean, asSent: Buffer): Promise<void> {
    const { type, compressed } = message;
    if (!whole) {
      throw new ExchangeError('rule-error', 'tapline', 'A WebSocket message is too large or too damaged to edit.');
    }
    const edited = type === 'close' ? undefined : await this.live.editMessage?.(message);
    if (edited !== undefined) {
      this.#windowsDiffer ||= Boolean(compressed);
      this.output.drop(message);
    }
    if (edited === null) return;
    const payload = edited ? { type, compressed, data: edited, size: edited.length } : message;
    let deflated = compressed ? asSent : undefined;
    if (compressed && this.#windowsDiffer) {
      deflated = await deflateMessage(payload.data, this.from, this.live.exchange.response?.headers ?? []);
    }
    await this.output.send(payload, edited !== undefined, deflated);
  }
}
