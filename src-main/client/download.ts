import { parseRequestUrl } from '../../src-shared/request-url.ts';
import type { Network } from '../upstream/dialer.ts';
import { compose } from './compose.ts';
import { authOf } from './prepare.ts';
import { settingsOf } from './settings.ts';
import { standaloneSender } from './standalone.ts';

const MAX_BYTES = 8 * 1024 * 1024;

/** Fetches a small document for Tapline's own use, such as a PAC file. */
export async function downloadText(location: string, network: Network): Promise<string> {
  const { contentOf } = await import('./content.ts');
  const sender = standaloneSender(network);
  const settings = settingsOf({ totalTimeout: 15_000 });
  const url = parseRequestUrl(location);
  try {
    const outgoing = compose({ method: 'GET', url, headers: [] }, settings);
    const reply = await sender.send(outgoing, { settings, auth: authOf({ type: 'none' }, url) });
    if (reply.head.status !== 200) throw new Error(`its server answered ${reply.head.status}`);
    const pieces: Uint8Array[] = [];
    let size = 0;
    for await (const piece of contentOf(reply, true)) {
      size += piece.length;
      if (size > MAX_BYTES) throw new Error('it is larger than 8 MB');
      pieces.push(piece);
    }
    return new TextDecoder().decode(Buffer.concat(pieces));
  } finally {
    sender.close();
  }
}
