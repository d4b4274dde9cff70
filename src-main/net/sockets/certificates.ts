import { X509Certificate } from 'node:crypto';
import { checkServerIdentity, type PeerCertificate, TLSSocket } from 'node:tls';
import type { CertificateFacts } from '../../../src-shared/model/index.ts';
import { now } from '../../base/clock.ts';
import { keepRecent } from '../../base/keep-recent.ts';

type Link = PeerCertificate & { issuerCertificate?: Link };

const MAX_CHAIN = 10;
const MAX_KNOWN = 500;
const CHAIN_LASTS_MS = 1000;
const known = new Map<string, CertificateFacts>();

/** A certificate as it is recorded and shown. */
export function factsOf({ raw, fingerprint256 }: Pick<X509Certificate, 'raw' | 'fingerprint256'>): CertificateFacts {
  let facts = known.get(fingerprint256);
  if (!facts) {
    const certificate = new X509Certificate(raw);
    const oneLine = (name: string | undefined): string => name?.replaceAll('\n', ', ') ?? '';
    facts = {
      subject: oneLine(certificate.subject),
      issuer: oneLine(certificate.issuer),
      altNames: (certificate.subjectAltName?.split(', ') ?? []).flatMap(
        (name) => /^(?:DNS|IP Address):(.*)/.exec(name)?.[1] ?? [],
      ),
      serial: certificate.serialNumber,
      validFrom: Date.parse(certificate.validFrom),
      validTo: Date.parse(certificate.validTo),
      fingerprint: fingerprint256,
      pem: certificate.toString(),
    };
    keepRecent(known, fingerprint256, facts, MAX_KNOWN);
  }
  return facts;
}

/** Each socket's verified leaf, as Node read it to check its name. */
const leaves = new WeakMap<TLSSocket, PeerCertificate>();
/** Chains that were verified a moment ago, by the fingerprint of their leaf. */
const recentChains = new Map<string, { chain: CertificateFacts[]; until: number }>();

/**
 * Node reads a whole chain to check the name in its leaf, which costs a tenth of a handshake. This has it read only
 * the leaf. The chain is verified all the same, since OpenSSL does that.
 */
export function readLeafOnly(socket: TLSSocket): void {
  Object.assign(socket, { getPeerCertificate: () => TLSSocket.prototype.getPeerCertificate.call(socket) });
}

/** A `checkServerIdentity` that keeps the leaf for `peerChain`. */
export function checkName(socket: TLSSocket, host: string, leaf: PeerCertificate): Error | undefined {
  leaves.set(socket, leaf);
  return checkServerIdentity(host, leaf);
}

/** The fingerprints of the certificates that the peer itself sent. Node forgets the leaf here, so call it last. */
export function sentFingerprints(socket: TLSSocket): string[] {
  const sent: string[] = [];
  for (let link = socket.getPeerX509Certificate(); link && sent.length < MAX_CHAIN; link = link.issuerCertificate)
    sent.push(link.fingerprint256);
  return sent;
}

/** The peer's chain, leaf first, up to the root that verified it. Empty after a resumed handshake that kept none. */
export function peerChain(socket: TLSSocket): CertificateFacts[] {
  const verified = leaves.get(socket)?.fingerprint256;
  leaves.delete(socket);
  const recent = verified && recentChains.get(verified);
  if (recent && now() < recent.until) return recent.chain;
  const chain: CertificateFacts[] = [];
  let link: Link | undefined = TLSSocket.prototype.getPeerCertificate.call(socket, true);
  while (link?.raw && chain.length < MAX_CHAIN) {
    chain.push(factsOf(link));
    link = link.issuerCertificate === link ? undefined : link.issuerCertificate;
  }
  if (verified) keepRecent(recentChains, verified, { chain, until: now() + CHAIN_LASTS_MS }, MAX_KNOWN);
  return chain;
}
