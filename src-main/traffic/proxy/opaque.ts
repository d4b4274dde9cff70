import type { RequestHead } from '../../../src-shared/model/index.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import { LiveExchange } from '../../exchange/live-exchange.ts';
import type { Request } from '../../exchange/request.ts';
import { lossOf } from '../../exchange/socket-body.ts';
import type { Relay } from './relay.ts';
import { splice } from './splice.ts';

export interface Unread extends Pick<Request, 'destination' | 'origins'> {
  connect: RequestHead;
  taken: Buffer;
  /** It is TLS that was left undecrypted. */
  encrypted: boolean;
}

/** Passes a tunnel's bytes both ways as one exchange. It meets the pipeline as a CONNECT, so rules can slow or fail it. */
export async function passUnread(
  relay: Relay,
  client: LiveConnection,
  { connect, destination, origins, taken, encrypted }: Unread,
): Promise<void> {
  const live = new LiveExchange(relay.recorder, { request: connect, source: 'proxy', kind: 'tunnel', client });
  live.encrypted = encrypted;
  if (encrypted)
    live.note({
      code: 'not-decrypted',
      message: 'This host is not decrypted, so only the number of bytes is recorded.',
    });
  const stopWatching = client.onClose(() => live.abort(lossOf(client, '')));
  try {
    const response = await relay.pipeline({ head: connect, destination, origins, live });
    stopWatching();
    if (response.upgrade && response.body) return splice(client, [taken], live, { ...response, body: response.body });
    // A rule answered, and the client, which has had its 200, can only be hung up on.
    response.body?.discard();
    live.finish();
    client.close('tapline');
  } catch (error) {
    const { side, details } = ExchangeError.from(error);
    if (details.abort === 'close') client.close(side);
    else client.reset(side);
  }
}
