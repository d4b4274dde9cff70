import { createPrivateKey, type KeyObject, X509Certificate } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { messageOf, UserError } from '../../../src-shared/user-error.ts';
import { fileError } from '../../base/files/file-error.ts';
import { type Contents, findIdentity, type Identity } from './identity.ts';
import { isPkcs12, readPkcs12 } from './pkcs12.ts';

const MAX_BYTES = 16 * 1024 * 1024;
const PEM_BLOCK = /-----BEGIN ([A-Z0-9 ]{1,40})-----(?:[^-]|-(?!-))*-----END \1-----/g;

export interface IdentityFiles {
  /** PEM, DER or PKCS#12. */
  cert: string;
  /** PEM or DER, where the key is apart. */
  key?: string;
  password?: string;
  /** The files' contents, where they are not to be read from disk. */
  certBytes?: Uint8Array;
  keyBytes?: Uint8Array;
}

function readBytes(path: string): Buffer {
  try {
    if (statSync(path).size > MAX_BYTES) throw new Error('it is too large to be a certificate or a key');
    return readFileSync(path);
  } catch (error) {
    throw fileError('read', path, error);
  }
}

function passwordError(path: string, password: string | undefined, cause: unknown): UserError {
  return new UserError(password ? `The password of ${path} is wrong.` : `${path} needs a password.`, 'password', {
    cause,
  });
}

function attempt<Value>(parse: () => Value): Value[] {
  try {
    return [parse()];
  } catch {
    return [];
  }
}

function pemKey(block: string, path: string, password: string | undefined): KeyObject {
  try {
    return createPrivateKey({ key: block, passphrase: password ?? '' });
  } catch (cause) {
    if (block.includes('ENCRYPTED')) throw passwordError(path, password, cause);
    throw new UserError(`The private key in ${path} is damaged, or of a kind that TLS does not use.`, 'damaged', {
      cause,
    });
  }
}

function pemCertificate(block: string, path: string): X509Certificate {
  try {
    return new X509Certificate(block);
  } catch (cause) {
    throw new UserError(`A certificate in ${path} is damaged.`, 'damaged', { cause });
  }
}

function readContents(path: string, password: string | undefined, withKeys: boolean, given?: Uint8Array): Contents {
  const bytes = given ? Buffer.from(given) : readBytes(path);
  // Windows PowerShell's redirection writes UTF-16.
  const text = bytes.toString(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf16le' : 'latin1');
  const blocks = text
    .replace(/\r\n?/g, '\n')
    .replace(/^[ \t]+/gm, '')
    .match(PEM_BLOCK);
  if (blocks) {
    const ending = (label: string) => blocks.filter((block) => block.endsWith(`${label}-----`));
    return {
      certificates: ending('CERTIFICATE').map((block) => pemCertificate(block, path)),
      keys: withKeys ? ending('PRIVATE KEY').map((block) => pemKey(block, path, password)) : [],
    };
  }
  if (isPkcs12(bytes)) {
    try {
      return readPkcs12(bytes, password ?? '');
    } catch (cause) {
      if (/password|decrypt/i.test(messageOf(cause))) throw passwordError(path, password, cause);
      throw new UserError(`${path} is a PKCS#12 file that cannot be read: ${messageOf(cause)}`, 'damaged', { cause });
    }
  }
  return {
    certificates: attempt(() => new X509Certificate(bytes)),
    keys: (['pkcs8', 'pkcs1', 'sec1'] as const).flatMap((type) =>
      attempt(() => createPrivateKey({ key: bytes, format: 'der', type, passphrase: password ?? '' })),
    ),
  };
}

const noCertificate = (path: string) =>
  new UserError(`${path} holds no certificate in PEM, DER or PKCS#12 form.`, 'damaged');

/** Every certificate in a PEM, DER or PKCS#12 file. `toString()` gives one as PEM. */
export function readCertificates(path: string, password?: string, bytes?: Uint8Array): X509Certificate[] {
  const { certificates } = readContents(path, password, false, bytes);
  if (certificates.length === 0) throw noCertificate(path);
  return certificates;
}

/** A certificate, its key and its issuers. Its errors have the code `file`, `damaged`, `password` or `no-key`. */
export function readIdentity({ cert, key, password, certBytes, keyBytes }: IdentityFiles): Identity {
  const contents = readContents(cert, password, !key, certBytes);
  if (contents.certificates.length === 0) throw noCertificate(cert);
  const { keys } = key ? readContents(key, password, true, keyBytes) : contents;
  if (keys.length === 0) throw new UserError(`${key || cert} holds no private key.`, 'no-key');
  const identity = findIdentity({ certificates: contents.certificates, keys });
  if (identity) return identity;
  throw new UserError(`The private key in ${key || cert} does not belong to the certificate in ${cert}.`, 'no-key');
}
