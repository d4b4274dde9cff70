import type { RequestSettings } from '../../../src-shared/request-options.ts';
import { parseRequestUrl } from '../../../src-shared/request-url.ts';
import type { Network } from '../../net/origins/dialer.ts';
import { compose, requestTo } from './compose.ts';
import { settingsOf } from './settings.ts';
import { standaloneSender } from './standalone.ts';

/** Fetches a small document for Tapline's own use, such as a PAC file. */
export async function* download(
  location: string,
  network: Network,
  given?: RequestSettings,
): AsyncGenerator<Uint8Array> {
  const { contentOf } = await import('./content.ts');
  const sender = standaloneSender(network);
  const settings = settingsOf({ totalTimeout: 15_000 }, given);
  const url = parseRequestUrl(location);
  try {
    const reply = await sender.send(compose(requestTo('GET', url, [], { settings, auth: { type: 'none' } })));
    if (reply.head.status !== 200) throw new Error(`its server answered ${reply.head.status}`);
    yield* contentOf(reply, true);
  } finally {
    sender.close();
  }
}
