import { setMaxListeners } from 'node:events';
import type { Message, ResponseHead } from '../../../../src-shared/model/index.ts';
import { quoted } from '../../../../src-shared/rules/wording.ts';
import { now } from '../../../base/clock.ts';
import { Body } from '../../../exchange/body.ts';
import { piecesOf } from '../../../exchange/body-streams.ts';
import { ExchangeError } from '../../../exchange/exchange-error.ts';
import type { Response } from '../../../exchange/request.ts';
import { asBuffer } from '../../../wire/content/index.ts';
import { encodeFrame, OPCODES } from '../../../wire/websocket/frames.ts';
import { MessageReader, type Payload } from '../../../wire/websocket/message-reader.ts';
import type { AppliedRule } from '../applied-rule.ts';
import { MAX_BODY_BYTES } from '../messages/whole-body.ts';
import { sleepUntil } from '../waiting.ts';

/** How many answers may be under way before the client's messages are left unread. */
const MAX_RUNNING = 1000;
/** How long a client has to answer a close. */
const CLOSE_MS = 5000;

export type Frame = { type: Exclude<Message['type'], 'event'>; data: Uint8Array };

export interface ScheduledFrame {
  /** Counted from the frame before it. */
  delayMs: number;
  /** Called when the frame is due. */
  make(): Frame;
}

/** The origin's part in one WebSocket. */
export interface Conversation {
  greeting: readonly ScheduledFrame[];
  /** Gives nothing for a message that it has no reply to. */
  replyTo(message: Payload): Promise<readonly ScheduledFrame[] | undefined>;
  /** Each reply waits for those before it. Otherwise they overlap. */
  inTurn?: boolean;
}

/** The server's end of a WebSocket that has no origin. It answers pings and closes by itself. */
class MockSocket {
  readonly output: Body;
  readonly #closed = new AbortController();
  readonly #waiting: (() => void)[] = [];
  #input: Body | undefined;
  #full = false;
  #running = 0;
  #last: Promise<void> = Promise.resolve();

  constructor(
    private readonly conversation: Conversation,
    private readonly applied: AppliedRule,
  ) {
    setMaxListeners(0, this.#closed.signal);
    this.output = new Body({
      resume: () => {
        this.#full = false;
        this.#wake();
      },
      cancel: (error) => {
        this.#stop();
        this.#input?.cancel(error);
      },
    });
  }

  open(fromClient: Body): void {
    this.#input = fromClient;
    this.#start(this.conversation.greeting);
    this.#read(fromClient)
      .then(
        () => this.output.end(),
        (error: unknown) => this.output.abort(ExchangeError.from(error)),
      )
      .finally(() => this.#stop());
  }

  async #read(fromClient: Body): Promise<void> {
    const arrived: Payload[] = [];
    const reader = new MessageReader({ message: (payload) => arrived.push(payload), odd() {} }, MAX_BODY_BYTES);
    for await (const bytes of piecesOf(fromClient)) {
      await reader.push(bytes);
      for (const message of arrived.splice(0)) {
        await this.#until(() => !this.#full && this.#running < MAX_RUNNING);
        await this.#receive(message);
      }
    }
  }

  async #receive(message: Payload): Promise<void> {
    const { type, data } = message;
    if (type === 'ping') this.#send({ type: 'pong', data });
    else if (type === 'close') {
      this.#send({ type, data });
      this.output.end();
    } else if (type !== 'pong') {
      const reply = await this.conversation.replyTo(message);
      const shown = type === 'text' ? quoted(asBuffer(data).toString('utf8', 0, 256)) : 'a binary message';
      if (reply) this.#start(reply);
      else this.applied.skip(`had no reply to ${shown}`);
    }
  }

  #start(frames: readonly ScheduledFrame[]): void {
    const play = async (): Promise<void> => {
      let due = now();
      for (const { delayMs, make } of frames) {
        due += delayMs;
        if (delayMs > 0) await sleepUntil(due, this.#closed.signal);
        if (this.#full) await this.#until(() => !this.#full);
        if (this.#closed.signal.aborted) return;
        this.#send(make());
      }
    };
    this.#running++;
    this.#last = (this.conversation.inTurn ? this.#last.then(play) : play())
      .catch((error: unknown) => void (this.#closed.signal.aborted || this.output.cancel(ExchangeError.from(error))))
      .finally(() => {
        this.#running--;
        this.#wake();
      });
  }

  #send({ type, data }: Frame): void {
    if (this.#closed.signal.aborted) return;
    this.#full = !this.output.write(encodeFrame(OPCODES[type], data, false));
    if (type !== 'close') return;
    this.#stop();
    setTimeout(() => this.output.end(), CLOSE_MS).unref();
  }

  async #until(ready: () => boolean): Promise<void> {
    while (!ready() && !this.#closed.signal.aborted) await new Promise<void>((wake) => this.#waiting.push(wake));
  }

  #wake(): void {
    for (const wake of this.#waiting.splice(0)) wake();
  }

  #stop(): void {
    this.#closed.abort();
    this.#wake();
  }
}

/** A response that accepts a WebSocket with this head, and then holds the conversation on it. */
export function serveWebSocket(head: ResponseHead, conversation: Conversation, applied: AppliedRule): Response {
  const socket = new MockSocket(conversation, applied);
  applied.live.onAbort((error) => socket.output.cancel(error));
  return { head, body: socket.output, upgrade: (fromClient) => socket.open(fromClient) };
}
