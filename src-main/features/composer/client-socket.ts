import type { SocketState } from '../../../src-shared/api/composer.ts';
import { headerValue } from '../../../src-shared/model/index.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import { Body } from '../../exchange/body.ts';
import { piecesOf } from '../../exchange/body-streams.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import type { LiveExchange } from '../../exchange/live-exchange.ts';
import type { Response } from '../../exchange/request.ts';
import { encodeFrame, OPCODES } from '../../wire/websocket/frames.ts';
import { acceptKey } from '../../wire/websocket/handshake.ts';
import { MessageReader, type Payload } from '../../wire/websocket/message-reader.ts';

/** How long the origin has to end the connection after a close frame. */
const CLOSE_MS = 3000;
/** The most that a control frame holds. Other messages are read by the recorder, and not here. */
const MAX_CONTROL_BYTES = 125;

const WRONG_ACCEPT = "The origin's Sec-WebSocket-Accept does not answer the key that was sent.";
const NO_CLOSE = 'The origin ended the WebSocket without a close frame.';

/** The client's end of a WebSocket that the composer opened. It answers pings and closes by itself. */
export class ClientSocket {
  /** Resolves once the connection has ended, well or not. */
  readonly ended: Promise<void>;
  readonly #output = new Body();
  #deadline: NodeJS.Timeout | undefined;

  constructor(
    private readonly live: LiveExchange,
    response: Response & { body: Body },
    private readonly onState: (state: SocketState) => void,
  ) {
    live.phase = 'receive';
    response.upgrade?.(this.#output);
    live.onAbort((error) => {
      response.body.cancel(error);
      response.body.abort(error);
      this.#output.abort(error);
    });
    this.ended = this.#converse(response);
  }

  ping(): void {
    if (this.#deadline) throw new UserError('That WebSocket is closing.', 'closed');
    this.#send('ping', Buffer.alloc(0));
  }

  close(code: number, reason: string): void {
    const data = Buffer.concat([Buffer.from([code >> 8, code & 0xff]), Buffer.from(reason)]);
    if (data.length > MAX_CONTROL_BYTES) throw new UserError('The reason for closing can have at most 123 bytes.');
    this.#close(data);
  }

  async #converse({ head, body }: Response & { body: Body }): Promise<void> {
    const { live } = this;
    const reader = new MessageReader({ message: (payload) => this.#answer(payload), odd() {} }, MAX_CONTROL_BYTES);
    try {
      const key = headerValue(live.exchange.request.headers, 'sec-websocket-key');
      if (key && headerValue(head.headers, 'sec-websocket-accept') !== acceptKey(key))
        throw new ExchangeError('bad-response', 'origin', WRONG_ACCEPT);
      this.onState('open');
      for await (const bytes of piecesOf(body)) await reader.push(bytes);
      if (!live.saidGoodbye) throw new ExchangeError('origin-closed', 'origin', NO_CLOSE);
    } catch (error) {
      if (!live.saidGoodbye) live.abort(ExchangeError.from(error));
    }
    this.#hangUp();
    clearTimeout(this.#deadline);
  }

  #answer({ type, data }: Payload): void {
    // An origin that pings and does not read must not make the answers pile up.
    if (type === 'ping' && !this.#deadline && this.#output.unread === 0) this.#send('pong', data);
    if (type === 'close') this.#close(data.subarray(0, 2));
  }

  #close(data: Uint8Array): void {
    if (this.#deadline) return;
    this.#deadline = setTimeout(() => this.#hangUp(), CLOSE_MS);
    this.onState('closing');
    this.#send('close', data);
  }

  #hangUp(): void {
    this.live.finish();
    this.live.abort(new ExchangeError('cancelled', 'client', 'The client closed the connection.', { abort: 'close' }));
  }

  #send(type: keyof typeof OPCODES, data: Uint8Array): void {
    this.#output.write(encodeFrame(OPCODES[type], data, true));
  }
}
