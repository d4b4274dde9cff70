import { X509Certificate } from 'node:crypto';
import { checkServerIdentity, type PeerCertificate, type TLSSocket } from 'node:tls';
import type { CertificateFacts } from '../../../src-shared/model/index.ts';

type Link = PeerCertificate & { issuerCertificate?: Link };

const MAX_CHAIN = 10;
const MAX_KNOWN = 500;
const known = new Map<string, CertificateFacts>();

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
    if (known.size >= MAX_KNOWN) known.clear();
    known.set(fingerprint256, facts);
  }
  return facts;
}

/** Node reads the chain in order to check its name. Reading it is slow, so that one is kept. */
const presented = new WeakMap<TLSSocket, PeerCertificate>();

export function checkName(socket: TLSSocket, host: string, leaf: PeerCertificate): Error | undefined {
  presented.set(socket, leaf);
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
  const chain: CertificateFacts[] = [];
  let link: Link | undefined = presented.get(socket) ?? socket.getPeerCertificate(true);
  presented.delete(socket);
  while (link?.raw && chain.length < MAX_CHAIN) {
    chain.push(factsOf(link));
    link = link.issuerCertificate === link ? undefined : link.issuerCertificate;
  }
  return chain;
}
