import type { Probe } from '../../../src-shared/api/insights.ts';
import { splitUrl } from '../../../src-shared/model/index.ts';
import { messageOf } from '../../../src-shared/user-error.ts';
import { slices } from '../../capture/store/query/columns.ts';
import { destinationOf } from '../../exchange/request.ts';
import { Dial } from '../../net/origins/dial.ts';
import type { Dialer } from '../../net/origins/dialer.ts';

const AT_ONCE = 8;
const OPTIONS = { alpn: ['h2', 'http/1.1'], connectTimeout: 10_000 };

async function probe(dialer: Dialer, origin: string, signal: AbortSignal): Promise<Probe> {
  const destination = destinationOf({ scheme: 'https', authority: splitUrl(origin)?.authority ?? '' });
  const dial = new Dial(dialer, destination, OPTIONS).secure(destination, OPTIONS);
  const hangUp = (): void => dial.connection.destroy('tapline');
  signal.addEventListener('abort', hangUp);
  await dial.settled;
  signal.removeEventListener('abort', hangUp);
  hangUp();
  if (dial.error) throw dial.error;
  return { origin, http2: dial.connection.record.tls?.alpn === 'h2' };
}

/** Asks each origin whether it speaks HTTP/2, by a TLS handshake. No request is sent. */
export async function probeOrigins(dialer: Dialer, origins: readonly string[], signal: AbortSignal): Promise<Probe[]> {
  const probes: Probe[] = [];
  for (const some of slices(origins, AT_ONCE)) {
    if (signal.aborted) break;
    const asked = some.map((origin) =>
      probe(dialer, origin, signal).catch((error): Probe => ({ origin, error: messageOf(error) })),
    );
    probes.push(...(await Promise.all(asked)));
  }
  return probes;
}

/** The probes that were answered, as an analysis takes them. */
export const answersOf = (probes: readonly Probe[]): [origin: string, http2: boolean][] =>
  probes.flatMap(({ origin, http2 }): [string, boolean][] => (http2 === undefined ? [] : [[origin, http2]]));
