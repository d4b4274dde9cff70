import type { Identity } from './identity.ts';

const CURVES = ['prime256v1', 'secp384r1', 'secp521r1'];

const day = (date: string) => new Date(date).toISOString().slice(0, 10);

/** Why clients would refuse the leaves that this identity signs, as the end of a sentence about it. */
export function whyUnfit({ certificate, key }: Identity): string | undefined {
  const { modulusLength = 0, namedCurve = '' } = key.asymmetricKeyDetails ?? {};
  const type = key.asymmetricKeyType;
  if (!certificate.ca)
    return 'is not a CA: it needs the basic constraint CA:TRUE, and a key usage that allows signing certificates';
  if (Date.parse(certificate.validTo) < Date.now()) return `expired on ${day(certificate.validTo)}`;
  if (Date.parse(certificate.validFrom) > Date.now()) return `is not valid until ${day(certificate.validFrom)}`;
  if (type === 'rsa')
    return modulusLength < 2048 ? `has a ${modulusLength}-bit RSA key, and clients need 2048 bits or more` : undefined;
  if (type === 'ec' && CURVES.includes(namedCurve)) return undefined;
  return `has a key of the kind ${namedCurve || type}, and clients accept only RSA, P-256, P-384 and P-521`;
}
