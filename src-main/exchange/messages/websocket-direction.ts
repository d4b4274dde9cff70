import { setImmediate } from 'node:timers/promises';
import type { Message } from '../../../src-shared/model/index.ts';
import { now, wallTime } from '../../base/clock.ts';
import { framePieces, OPCODES } from '../../wire/websocket/frames.ts';
import { MessageReader, type Payload } from '../../wire/websocket/message-reader.ts';
import { Body } from '../body.ts';
import type { LiveExchange } from '../live-exchange.ts';
import { MAX_EDITED_BYTES, MessageEditor } from './message-editor.ts';

type Sendable = Pick<Message, 'type' | 'data'>;

/** One direction of a WebSocket, whose messages it records. Frames pass as they came, unless the exchange has `editMessage`. */
export class Direction {
  /** What the receiver gets. */
  readonly output: Body;
  readonly #reader: MessageReader;
  readonly #editor: MessageEditor | undefined;
  readonly #injections: Sendable[] = [];
  /** Set while reading waits for a large message to be joined or inflated. */
  #finishing: Promise<void> | undefined;
  #outputHasRoom = true;
  #closed = false;

  constructor(
    private readonly live: LiveExchange,
    private readonly from: Message['from'],
    private readonly input: Body,
    maxBytes: number,
  ) {
    this.output = new Body({
      resume: () => {
        this.#outputHasRoom = true;
        this.#resume();
      },
      cancel: (error) => input.cancel(error),
    });
    this.#editor =
      live.editMessage &&
      new MessageEditor(live, from, {
        send: (payload, injected, deflated) => this.#sendEdited(payload, injected, deflated),
        drop: (payload) => this.#record(payload, { dropped: true }),
        progress: () => this.#resume(),
        fail: (error) => this.output.cancel(error),
      });
    this.#reader = new MessageReader(
      {
        message: (payload, whole, asSent) => this.#onMessage(payload, whole, asSent),
        odd: (message) => live.note({ code: 'odd-frame', message }),
      },
      this.#editor ? Math.max(maxBytes, MAX_EDITED_BYTES) : maxBytes,
    );
    input.pipe({
      write: (bytes) => {
        this.#read(bytes, 0);
        return this.#hasRoom;
      },
      end: () => this.#finish(() => this.output.end()),
      abort: (error) => this.#finish(() => this.output.abort(error)),
    });
  }

  /** Sends a message of ours, as soon as none of the sender's is half sent. Answers false if it is too late. */
  inject(message: Sendable): boolean {
    if (this.#closed) return false;
    this.#injections.push(message);
    if (this.#editor || (this.#reader.betweenMessages && !this.#finishing)) this.#flush();
    return true;
  }

  get #hasRoom(): boolean {
    return this.#outputHasRoom && !this.#finishing && (this.#editor?.hasRoom ?? true);
  }

  #resume(): void {
    if (this.#hasRoom) this.input.resume();
  }

  #finish(step: () => void): void {
    this.#closed = true;
    if (this.#finishing) void this.#finishing.then(() => this.#finish(step));
    else if (this.#editor) this.#editor.afterQueue(step);
    else step();
  }

  /** A message is recorded before its last bytes go on, so that no reply to it can be recorded first. */
  #read(bytes: Buffer, start: number): void {
    let [at, sent] = [start, start];
    while (at < bytes.length) {
      const frameStart = at;
      at = this.#reader.readFrame(bytes, at);
      if (this.#reader.finishing) {
        this.#pass(bytes.subarray(sent, frameStart));
        this.#finishing = this.#reader.finishing.then(() => {
          this.#finishing = undefined;
          this.#pass(bytes.subarray(frameStart, at));
          this.#flush();
          this.#read(bytes, at);
          this.#resume();
        });
        return;
      }
      if (this.#injections.length && this.#reader.betweenMessages) {
        this.#pass(bytes.subarray(sent, at));
        sent = at;
        this.#flush();
      }
    }
    this.#pass(bytes.subarray(sent));
  }

  #pass(bytes: Buffer): void {
    if (!this.#editor) this.#write(bytes);
  }

  #write(bytes: Buffer): void {
    if (!this.output.write(bytes)) this.#outputHasRoom = false;
  }

  #flush(): void {
    for (const message of this.#injections.splice(0))
      this.#send({ ...message, size: message.data.length }, true, this.#frame(message));
  }

  #onMessage(payload: Payload, whole: boolean, asSent: Buffer): void {
    if (payload.type === 'close') {
      this.#closed = true;
      this.live.saidGoodbye = true;
    }
    if (this.#editor) this.#editor.push(payload, whole, asSent);
    else this.#record(payload);
  }

  #frame({ type, data }: Sendable, deflated?: Uint8Array): Iterable<Buffer> {
    const opcode = OPCODES[type === 'event' ? 'text' : type];
    return framePieces(opcode, deflated ?? data, this.from === 'client', deflated !== undefined);
  }

  /** A large frame is masked over several turns, and written only once it is whole, so that nothing lands inside it. */
  async #sendEdited(payload: Payload, injected: boolean, deflated?: Uint8Array): Promise<void> {
    const pieces: Buffer[] = [];
    for (const piece of this.#frame(payload, deflated)) {
      if (pieces.push(piece) > 1) await setImmediate();
    }
    this.#send(payload, injected, pieces);
  }

  #send(payload: Payload, injected: boolean, frame: Iterable<Buffer>): void {
    this.#record(payload, injected ? { injected } : undefined);
    for (const piece of frame) this.#write(piece);
  }

  #record({ type, data, size, compressed }: Payload, marks?: Pick<Message, 'injected' | 'dropped'>): void {
    const message: Message = { type, data, size, compressed, from: this.from, at: wallTime(now()) };
    // Spreading objects would cost more than reading a small message does.
    this.live.recording.message(marks ? { ...message, ...marks } : message);
  }
}
