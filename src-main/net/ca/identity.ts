import type { KeyObject, X509Certificate } from 'node:crypto';

/** A certificate with its private key. */
export interface Identity {
  key: KeyObject;
  certificate: X509Certificate;
  /** Its issuers, nearest first. */
  chain: X509Certificate[];
}

/** The keys and certificates read from one file. */
export interface Contents {
  keys: KeyObject[];
  certificates: X509Certificate[];
}

export const keyToPem = (key: KeyObject): string => key.export({ type: 'pkcs8', format: 'pem' }).toString();

/** An identity as the `key` and `cert` options of `node:tls`. */
export function tlsOptionsOf({ key, certificate, chain }: Identity): { key: string; cert: string } {
  return { key: keyToPem(key), cert: [certificate, ...chain].join('') };
}

/** Pairs a key with its certificate, and puts the issuers in order. */
export function findIdentity({ keys, certificates }: Contents): Identity | undefined {
  for (const certificate of certificates) {
    const key = keys.find((candidate) => certificate.checkPrivateKey(candidate));
    if (!key) continue;
    const path = [certificate];
    for (const child of path) {
      const issuer = certificates.find(
        (other) => !path.some(({ raw }) => raw.equals(other.raw)) && child.checkIssued(other),
      );
      if (issuer) path.push(issuer);
    }
    return { key, certificate, chain: path.slice(1) };
  }
  return undefined;
}
