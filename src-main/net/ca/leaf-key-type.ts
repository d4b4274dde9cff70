import { isTls13Suite, suiteName, TLS_1_3 } from '../../../src-shared/tls-names.ts';
import type { ClientHello } from '../../wire/tls/client-hello.ts';

export type LeafKeyType = 'RSA' | 'P-256' | 'P-384';

const CURVES = [
  { type: 'P-256', group: 0x0017, signature: 0x0403 },
  { type: 'P-384', group: 0x0018, signature: 0x0503 },
] as const;
/** rsa_pss_rsae with SHA-256, SHA-384 and SHA-512. Before TLS 1.3, the rsa_pkcs1 schemes serve too. */
const RSA_PSS = [0x0804, 0x0805, 0x0806];
const RSA_PKCS1 = [0x0201, 0x0401, 0x0501, 0x0601];

/**
 * The kind of key for a client's leaf. ECDSA is preferred, since RSA's signature is the dearest step of a handshake.
 * Chromium, known by its GREASE, keeps RSA: it may have been started with the hash of that key as its only trust.
 */
export function leafKeyTypeFor({ offer, signatures, grease }: ClientHello): LeafKeyType {
  const modern = offer.versions.includes(TLS_1_3) && offer.suites.some(isTls13Suite);
  const hasSuite = (part: string): boolean => modern || offer.suites.some((code) => suiteName(code).includes(part));
  const signs = (schemes: number[]): boolean => !signatures.length || schemes.some((code) => signatures.includes(code));
  const takesRsa = hasSuite('_RSA_') && signs(modern ? RSA_PSS : [...RSA_PSS, ...RSA_PKCS1]);
  const curve = CURVES.find(
    ({ group, signature }) => signs([signature]) && (modern || !offer.groups.length || offer.groups.includes(group)),
  );
  if (!curve || !hasSuite('_ECDSA_')) return 'RSA';
  // Some old clients list ECDSA suites that they cannot use, so without TLS 1.3 RSA is the safer choice.
  return takesRsa && (grease || !modern || curve.type !== 'P-256') ? 'RSA' : curve.type;
}
