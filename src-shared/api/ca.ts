import { z } from 'zod';
import { call } from './call.ts';

export interface CaInfo {
  /** The common name, or the whole subject if there is none. */
  name: string;
  /** SHA-256, as colon-separated upper-case hex. */
  fingerprint: string;
  /** As `RSA 2048` or `EC prime256v1`. */
  keyType: string;
  /** Milliseconds since the epoch. */
  validFrom: number;
  validTo: number;
  path: string;
  pem: string;
}

const path = z.string().min(1);
/** A file's content, in which case its path only names it. A browser sends keys this way, so that no copy is written. */
export const fileBytes = z.instanceof(Uint8Array).optional();
const identityFiles = z.object({
  cert: path,
  certBytes: fileBytes,
  key: path.optional(),
  keyBytes: fileBytes,
  password: z.string().optional(),
});

export const caApi = {
  'ca.info': call(z.void()).returns<CaInfo>(),
  /** Writes the certificate. With a `password`, a PKCS#12 file holds the private key too. */
  'ca.export': call(
    z.object({ path, format: z.enum(['pem', 'der', 'p12']), password: z.string().min(1).optional() }),
  ).returns(),
  /** Replaces the CA with the one in `cert` (PEM, DER or PKCS#12), whose private key is in that file or in `key`. */
  'ca.import': call(identityFiles).returns<CaInfo>(),
  /** Refuses, with the reason, files that do not give a certificate and its key. */
  'ca.checkIdentity': call(identityFiles).returns(),
  'ca.regenerate': call(z.void()).returns<CaInfo>(),
};

export interface CaEvents {
  'ca.changed': CaInfo;
}
