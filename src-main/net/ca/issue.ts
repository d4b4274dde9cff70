import { createHash, createPublicKey, type KeyObject, randomBytes, sign, X509Certificate } from 'node:crypto';
import { isIP } from 'node:net';
import { addressBytes } from '../sockets/addresses.ts';
import {
  type Asn1,
  bits,
  bytesOf,
  childrenOf,
  fromDer,
  integer,
  NULL,
  octets,
  oid,
  sequence,
  set,
  TRUE,
  tagged,
  time,
  toDer,
  utf8,
} from './asn1.ts';
import type { Identity } from './identity.ts';
import { OIDS } from './oids.ts';

export const DAY_MS = 86_400_000;

const MAX_COMMON_NAME = 64;

export interface CertificateRequest {
  role: 'authority' | 'server' | 'client';
  commonName: string;
  organization: string;
  /** Host names and IP addresses. */
  hosts?: readonly string[];
  /** Where its issuer's certificate can be fetched. */
  issuerUrls?: readonly string[];
  /** The subject's private key. */
  key: KeyObject;
  validFrom: number;
  validTo: number;
}

function extension(id: string, value: Asn1, critical = false): Asn1 {
  return sequence(oid(id), ...(critical ? [TRUE] : []), octets(toDer(value)));
}

const issuerAccess = (urls: readonly string[]): Asn1 =>
  extension(
    OIDS.authorityInfoAccess,
    sequence(...urls.map((url) => sequence(oid(OIDS.caIssuers), tagged(6, Buffer.from(url))))),
  );

/** The issuer's name and key identifier as it stores them: clients compare both byte for byte. */
function referenceTo(issuer: X509Certificate): { name: Asn1 | undefined; keyId: Buffer | undefined } {
  const fields = childrenOf(childrenOf(fromDer(issuer.raw))[0]);
  const wanted = bytesOf(oid(OIDS.subjectKeyId));
  const extensions = childrenOf(childrenOf(fields.at(-1))[0]).map(childrenOf);
  const stored = extensions.find(([id]) => bytesOf(id).equals(wanted))?.at(-1);
  return { name: fields[5], keyId: stored && bytesOf(fromDer(bytesOf(stored))) };
}

function extensionsFor({ role, hosts, key }: CertificateRequest): Asn1[] {
  const usage = (mask: number, unused: number) => extension(OIDS.keyUsage, bits(Buffer.of(mask), unused), true);
  // digitalSignature is 0x80, keyEncipherment 0x20, keyCertSign 0x04 and cRLSign 0x02.
  if (role === 'authority') return [extension(OIDS.basicConstraints, sequence(TRUE), true), usage(0x86, 1)];
  const names = hosts?.map((host) => (isIP(host) ? tagged(7, addressBytes(host)) : tagged(2, Buffer.from(host))));
  return [
    extension(OIDS.basicConstraints, sequence(), true),
    key.asymmetricKeyType === 'rsa' ? usage(0xa0, 5) : usage(0x80, 7),
    extension(OIDS.extendedKeyUsage, sequence(oid(OIDS[role]))),
    ...(names ? [extension(OIDS.subjectAltName, sequence(...names))] : []),
  ];
}

/** Positive, with no leading zero: Go refuses a negative serial, and DER a padded one. */
const serialNumber = (): Buffer => Buffer.concat([Buffer.of(0x40), randomBytes(15)]);

/** Makes a certificate, self-signed if there is no issuer. forge only encodes it, since its own signing is slow. */
export function issueCertificate(request: CertificateRequest, issuer?: Identity): X509Certificate {
  const attribute = (id: string, text: string) => set(sequence(oid(id), utf8(text)));
  const subject = sequence(
    attribute(OIDS.organization, request.organization),
    ...(request.commonName.length <= MAX_COMMON_NAME ? [attribute(OIDS.commonName, request.commonName)] : []),
  );
  const publicKey = createPublicKey(request.key).export({ type: 'spki', format: 'der' });
  const keyId = createHash('sha256').update(publicKey).digest().subarray(0, 20);
  const signer = issuer ? referenceTo(issuer.certificate) : { name: subject, keyId };
  const signingKey = issuer?.key ?? request.key;
  const algorithm =
    signingKey.asymmetricKeyType === 'rsa'
      ? sequence(oid(OIDS.rsaWithSha256), NULL)
      : sequence(oid(OIDS.ecdsaWithSha256));
  const extensions = [
    ...extensionsFor(request),
    ...(request.issuerUrls ? [issuerAccess(request.issuerUrls)] : []),
    extension(OIDS.subjectKeyId, octets(keyId)),
    ...(signer.keyId ? [extension(OIDS.authorityKeyId, sequence(tagged(0, signer.keyId)))] : []),
  ];
  const body = sequence(
    tagged(0, integer(2)),
    integer(serialNumber()),
    algorithm,
    signer.name ?? subject,
    sequence(time(request.validFrom), time(request.validTo)),
    subject,
    fromDer(publicKey),
    tagged(3, sequence(...extensions)),
  );
  return new X509Certificate(toDer(sequence(body, algorithm, bits(sign('sha256', toDer(body), signingKey)))));
}
