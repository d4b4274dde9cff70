import { createHash, createHmac, createPrivateKey, type KeyObject, randomBytes, X509Certificate } from 'node:crypto';
import forge from 'node-forge';
import {
  type Asn1,
  bmp,
  bytesOf,
  childrenOf,
  fromDer,
  integer,
  NULL,
  octets,
  oid,
  sequence,
  set,
  tagged,
  toDer,
} from './asn1.ts';
import type { Contents } from './identity.ts';
import { OIDS } from './oids.ts';

const ITERATIONS = 10_000;
/** RFC 7292, B.3: the diversifier that derives a MAC key. */
const MAC_KEY = 3;

/** Whether these bytes have the outline of a PKCS#12 file: version 3, then a content of the type "data". */
export function isPkcs12(bytes: Buffer): boolean {
  try {
    const [version, content] = childrenOf(fromDer(bytes));
    return bytesOf(version)[0] === 3 && bytesOf(childrenOf(content)[0]).equals(bytesOf(oid(OIDS.data)));
  } catch {
    return false;
  }
}

function open(bytes: Buffer, password: string): forge.pkcs12.Pkcs12Pfx {
  try {
    return forge.pkcs12.pkcs12FromAsn1(fromDer(bytes), false, password);
  } catch (error) {
    const encoded = Buffer.from(password).toString('latin1');
    if (encoded === password) throw error;
    // The MAC takes the password as UTF-16 and PBES2 as UTF-8, and forge has one argument for both.
    const withoutMac = sequence(...childrenOf(fromDer(bytes)).slice(0, 2));
    return forge.pkcs12.pkcs12FromAsn1(withoutMac, false, encoded);
  }
}

/** Reads with forge, since Node refuses the legacy ciphers that Keychain and older tools still write. */
export function readPkcs12(bytes: Buffer, password: string): Contents {
  const contents: Contents = { keys: [], certificates: [] };
  // forge parses only RSA, and leaves anything else as ASN.1.
  for (const { type, cert, key, asn1 } of open(bytes, password).safeContents.flatMap((safe) => safe.safeBags)) {
    if (type === OIDS.certBag) {
      contents.certificates.push(new X509Certificate(toDer(cert ? forge.pki.certificateToAsn1(cert) : asn1)));
    } else if (type === OIDS.keyBag || type === OIDS.shroudedKeyBag) {
      const info = key ? forge.pki.wrapRsaPrivateKey(forge.pki.privateKeyToAsn1(key)) : asn1;
      contents.keys.push(createPrivateKey({ key: toDer(info), format: 'der', type: 'pkcs8' }));
    }
  }
  return contents;
}

const data = (content: Buffer): Asn1 => sequence(oid(OIDS.data), tagged(0, octets(content)));
const attribute = (id: string, value: Asn1): Asn1 => sequence(oid(id), set(value));
const bag = (type: string, value: Asn1, ...attributes: Asn1[]): Asn1 =>
  sequence(oid(type), tagged(0, value), set(...attributes));

function macOf(content: Buffer, password: string): Asn1 {
  const salt = randomBytes(8);
  const key = forge.pkcs12.generateKey(
    password,
    forge.util.createBuffer(salt.toString('latin1')),
    MAC_KEY,
    ITERATIONS,
    20,
  );
  const mac = createHmac('sha1', Buffer.from(key.getBytes(), 'latin1')).update(content).digest();
  return sequence(sequence(sequence(oid(OIDS.sha1), NULL), octets(mac)), octets(salt), integer(ITERATIONS));
}

/**
 * Writes a certificate, and its key if one is given. forge's own writer takes only RSA.
 * Triple DES and SHA-1 are the one pair that Android, Apple, Windows, Java and OpenSSL 3 all read.
 */
export function writePkcs12(certificate: X509Certificate, password: string, key?: KeyObject): Buffer {
  const name = attribute(OIDS.friendlyName, bmp('tapline'));
  const link = attribute(OIDS.localKeyId, octets(createHash('sha1').update(certificate.raw).digest()));
  // Java lists a certificate that has no key only if it is marked as trusted.
  const role = key ? link : attribute(OIDS.javaTrustedUsage, oid(OIDS.anyUsage));
  const bags = [bag(OIDS.certBag, sequence(oid(OIDS.x509Certificate), tagged(0, octets(certificate.raw))), name, role)];
  if (key) {
    const info = fromDer(key.export({ type: 'pkcs8', format: 'der' }));
    const shrouded = forge.pki.encryptPrivateKeyInfo(info, password, { algorithm: '3des', count: ITERATIONS });
    bags.push(bag(OIDS.shroudedKeyBag, shrouded, name, link));
  }
  const content = toDer(sequence(...bags.map((one) => data(toDer(sequence(one))))));
  return toDer(sequence(integer(3), data(content), macOf(content, password)));
}
