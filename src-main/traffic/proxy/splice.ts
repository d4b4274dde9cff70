import type { Body } from '../../exchange/body.ts';
import type { ExchangeError } from '../../exchange/exchange-error.ts';
import { WAITS } from '../../exchange/limits.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import type { LiveExchange } from '../../exchange/live-exchange.ts';
import type { Response } from '../../exchange/request.ts';
import { readSocket, writeSocket } from '../../exchange/socket-body.ts';

/**
 * Carries bytes both ways between a client and the response to its upgrade or tunnel, each way ending by itself.
 * `taken` is what had already been read from the client.
 */
export function splice(
  client: LiveConnection,
  taken: readonly Buffer[],
  live: LiveExchange,
  { body, upgrade }: Response & { body: Body },
): void {
  let open = 2;
  const ended = (error?: ExchangeError): void => {
    // Once either side has closed in good order, a reset is only the other's way of leaving.
    if (error && open === 2 && !live.saidGoodbye) live.fail(error);
    else if (error || --open === 0) live.finish();
    if (error) live.abort(error);
    else if (open === 1) client.socket.setTimeout(WAITS.halfClosed, () => client.destroy('tapline'));
  };
  live.phase = 'receive';
  const fromClient = readSocket(client, taken);
  if (upgrade) upgrade(fromClient);
  else fromClient.discard();
  fromClient.observe({ write() {}, end: () => ended(), abort: (error) => queueMicrotask(() => ended(error)) });
  writeSocket(client, body, ended);
}
