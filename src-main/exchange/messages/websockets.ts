import { connectProtocol, headerTokens, type RequestHead } from '../../../src-shared/model/index.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import { encodeFrame, OPCODES } from '../../wire/websocket/frames.ts';
import type { Body } from '../body.ts';
import type { LiveExchange } from '../live-exchange.ts';
import type { Response } from '../request.ts';
import { pacedBody } from './paced-body.ts';
import { Direction } from './websocket-direction.ts';

type Receiver = 'client' | 'origin';

export const isWebSocket = (asked: RequestHead, { head }: Response): boolean =>
  connectProtocol(asked) === 'websocket' ||
  (head.status === 101 && headerTokens(head.headers, 'upgrade').includes('websocket'));

/** The WebSockets that are open: it records their messages, and sends the user's into them. */
export class WebSockets {
  readonly #open = new Map<number, { live: LiveExchange; fromClient: Body } & Partial<Record<Receiver, Direction>>>();

  /** Stands between the two ends of a response that `isWebSocket`. */
  tap(live: LiveExchange, response: Response & { body: Body }, maxBytes: number): Response {
    const { id } = live.exchange;
    live.exchange.kind = 'websocket';
    const client = new Direction(live, 'origin', pacedBody(response.body), maxBytes);
    const forget = (): void => void this.#open.delete(id);
    return {
      head: response.head,
      body: client.output,
      upgrade: (fromClient) => {
        const origin = new Direction(live, 'client', pacedBody(fromClient), maxBytes);
        this.#open.set(id, { live, fromClient, client, origin });
        client.output.observe({ write() {}, end: forget, abort: forget });
        response.upgrade?.(origin.output);
      },
    };
  }

  send(id: number, to: Receiver, data: string | Uint8Array): void {
    const socket = this.#open.get(id);
    const message =
      typeof data === 'string'
        ? ({ type: 'text', data: Buffer.from(data) } as const)
        : ({ type: 'binary', data } as const);
    // Where Tapline is the client, this is the client's own message: rules apply to it, and it alters nothing.
    if (to === 'origin' && socket && !socket.live.client) {
      if (socket.live.saidGoodbye) throw new UserError('That WebSocket is no longer open.', 'closed');
      socket.fromClient.write(encodeFrame(OPCODES[message.type], message.data, true));
      return;
    }
    if (!socket?.[to]?.inject(message)) throw new UserError('That WebSocket is no longer open.', 'closed');
    socket.live.change(`Messages were sent to the ${to} from the inspector.`);
  }
}
