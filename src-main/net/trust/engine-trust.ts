import type { BadCertificate } from '../../../src-shared/api/client.ts';
import { matchesHost } from '../../../src-shared/host-pattern.ts';
import type { Core } from '../../base/core/core.ts';
import type { Prompts } from '../../base/core/prompts.ts';
import type { TrustStore } from './store.ts';
import { Trust } from './trust.ts';

/** The engine's `Trust`. A certificate that fails verification is checked against the pins, and then the user is asked. */
export function engineTrust(core: Core, store: TrustStore, prompts: Prompts): Trust {
  /** Hosts for which the user chose "Stop asking". */
  const silenced = new Set<string>();

  async function decide(bad: BadCertificate): Promise<'pinned' | 'accepted' | undefined> {
    const place = `${bad.host} ${bad.port}`;
    if (silenced.has(place) || !core.settings.client.askAboutCertificates) return undefined;
    const decision = await prompts.certificate({ ...bad, replacesPin: store.pinsFor(bad).length > 0 });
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
    unmirrored: (endpoint) => core.settings.proxy.unmirroredTlsHosts.some((host) => matchesHost(host, endpoint)),
    pinned: (presented) => store.pinsFor(presented).includes(presented.chain[0]?.pem ?? ''),
    decide,
  });
}
