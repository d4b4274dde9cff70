import { DEFAULT_CIPHERS, type SecureContextOptions } from 'node:tls';

/** Allows TLS 1.0 and 1.1. OpenSSL 3 also needs its security level lowered; Electron's BoringSSL throws at that. */
export const LEGACY_TLS: SecureContextOptions = {
  minVersion: 'TLSv1',
  ...(process.versions.electron ? {} : { ciphers: `${DEFAULT_CIPHERS}:@SECLEVEL=0` }),
};
