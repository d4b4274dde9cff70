import type { BadCertificate } from '../../../src-shared/api/client.ts';
import { matchesHost } from '../../../src-shared/host-pattern.ts';
import type { Core } from '../../base/core/core.ts';
import type { Prompts } from '../../base/core/prompts.ts';
import type { TrustStore } from './store.ts';
import { Trust } from './trust.ts';

/** The engine's order of trust: the roots and added certificates, then pins, then whoever is at the inspector. */
export function engineTrust(core: Core, store: TrustStore, prompts: Prompts): Trust {
  /** Hosts that the user wants to hear no more of, until Tapline quits. */
  const silenced = new Set<string>();

  async function decide(bad: BadCertificate): Promise<'pinned' | 'accepted' | undefined> {
    const pins = store.pinsFor(bad);
    const place = `${bad.host} ${bad.port}`;
    if (pins.includes(bad.chain[0]?.pem ?? '')) return 'pinned';
    if (silenced.has(place) || !core.settings.client.askAboutCertificates) return undefined;
    const decision = await prompts.certificate({ ...bad, replacesPin: pins.length > 0 });
    if (decision === 'never') silenced.add(place);
    if (decision !== 'always') return decision === 'once' ? 'accepted' : undefined;
    store.pin(bad);
    return 'pinned';
  }

  return new Trust({
    added: () => store.added,
    insecure: core.options.insecure,
    identity: (endpoint) => core.settings.proxy.clientCertificates.find(({ host }) => matchesHost(host, endpoint)),
    legacy: (endpoint) => core.settings.proxy.legacyTlsHosts.some((host) => matchesHost(host, endpoint)),
    decide,
  });
}
