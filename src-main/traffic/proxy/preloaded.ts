import { type Endpoint, formatAuthority, type RequestHead } from '../../../src-shared/model/index.ts';
import { Dial } from '../../net/origins/dial.ts';
import { OWN_HOST } from './own-site.ts';
import type { Relay } from './relay.ts';

/**
 * The header on a CONNECT from the Node preload of `tapline run`, which wants no reply. Its value is `decrypt`, `pass`
 * where the program pins or has a client certificate, or `own-trust` where it has its own roots or verifies nothing.
 */
export const PRELOAD_HEADER = 'tapline-preload';

const CHECK = { alpn: ['http/1.1'], connectTimeout: 10_000 };
const REMEMBER_MS = 60_000;

const verdicts = new WeakMap<Relay, Map<string, Promise<boolean>>>();

/** Whether Tapline's own TLS handshake with an origin fails. One handshake answers for a minute. */
function failsTls(relay: Relay, target: Endpoint): Promise<boolean> {
  const known = verdicts.get(relay) ?? new Map<string, Promise<boolean>>();
  verdicts.set(relay, known);
  const key = formatAuthority(target);
  let verdict = known.get(key);
  if (!verdict) {
    const destination = { scheme: 'https', ...target } as const;
    const dial = new Dial(relay.dialer, destination, CHECK).secure(destination, CHECK);
    verdict = dial.settled.then(() => {
      dial.connection.destroy('tapline');
      return /^(tls|cert)-/.test(dial.error?.code ?? '');
    });
    known.set(key, verdict);
    setTimeout(() => known.delete(key), REMEMBER_MS).unref();
  }
  return verdict;
}

/** The relay for a preloaded program's tunnel: one that decrypts nothing, where decrypting would break the program. */
export async function relayForPreload(
  relay: Relay,
  mode: string,
  connect: RequestHead,
  target: Endpoint,
): Promise<Relay> {
  const asksOrigin = mode === 'own-trust' && target.host !== OWN_HOST && !relay.rules.mayAnswer(connect);
  if (mode !== 'pass' && !(asksOrigin && (await failsTls(relay, target)))) return relay;
  const { settings } = relay.core;
  return {
    ...relay,
    core: {
      settings: { ...settings, proxy: { ...settings.proxy, decrypt: 'only', decryptHosts: [] } },
      notify: (...notice) => relay.core.notify(...notice),
    },
  };
}
