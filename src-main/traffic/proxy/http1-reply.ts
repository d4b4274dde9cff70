import type { RequestHead, Side } from '../../../src-shared/model/index.ts';
import { now } from '../../base/clock.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import { holdToLength, unsafeField } from '../../exchange/http1/from-http2.ts';
import { responseToHttp1 } from '../../exchange/http1/translate.ts';
import { writeMessage } from '../../exchange/http1/write-message.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import type { LiveExchange } from '../../exchange/live-exchange.ts';
import type { Response } from '../../exchange/request.ts';
import { breakOff } from '../../exchange/socket-body.ts';
import { isBodiless, isPersistent } from '../../wire/http1/framing.ts';
import { serializeResponseHead } from '../../wire/http1/serialize.ts';

/** Long enough for a reset to come back across a local network. */
const RESET_WAIT_MS = 50;

/** The text of a head that no body follows: an interim reply, or a protocol switch. */
export const bareHead = ({ head }: Pick<Response, 'head'>): string =>
  serializeResponseHead(responseToHttp1(head, undefined, true, true).head);

/** Throws for an HTTP/2 response that would be split or reframed if it were written as HTTP/1. */
export function checkTranslation({ head, body }: Response): void {
  const unsafe = unsafeField(head.headers);
  if (!unsafe) return;
  const message = `The origin's reply cannot be translated to HTTP/1.1 for the client, since ${unsafe}.`;
  const error = new ExchangeError('bad-response', 'origin', message);
  body?.cancel(error);
  throw error;
}

/**
 * Delivers a response to an HTTP/1 client and ends its exchange. `done` is told who, if anyone, will not have the
 * connection used again. It is not called if the connection breaks.
 */
export function reply(
  client: LiveConnection,
  asked: RequestHead,
  live: LiveExchange,
  response: Response,
  done: (lastFor?: Side) => void,
): void {
  const { socket } = client;
  const bodiless = isBodiless(asked.method, response.head.status);
  if (bodiless) response.body?.discard();
  const body = bodiless ? undefined : response.body;
  const { head, framing } = responseToHttp1(response.head, body, bodiless, asked.version !== 'HTTP/1.0');
  if (response.head.version === 'HTTP/2' && !live.exchange.mocked)
    live.change('The response was translated from HTTP/2 to HTTP/1.1 for the client.');
  if (body && head.pseudo && typeof framing === 'number') holdToLength(body, framing, 'origin');
  if (body && !live.aborted) live.onAbort((error) => body.cancel(error));

  writeMessage(socket, serializeResponseHead(head), body, framing, ({ error, mustClose, lostTrailers }) => {
    if (error) {
      live.abort(error);
      // With nothing but the close to end the body, an orderly one would make it look whole.
      if (framing === 'close' && error.details.abort !== 'reset') client.reset(error.side);
      else breakOff(client, error);
      return;
    }
    if (lostTrailers) live.change("The response's trailers were left out, since its HTTP/1 framing cannot carry them.");
    const delivered = (at?: number): void => {
      live.finish(at);
      done(mustClose || !isPersistent(head) ? 'origin' : undefined);
    };
    if (live.clientClosedAt !== undefined) {
      // A client that has left answers the reply with a reset, which only a further write reveals.
      const at = now();
      setTimeout(() => socket.writable && socket.write('', (failure) => failure || delivered(at)), RESET_WAIT_MS);
    } else if (socket.writableNeedDrain) socket.once('drain', delivered);
    else delivered();
  });
}
