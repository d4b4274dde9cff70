import { DEFAULT_CIPHERS, type SecureContextOptions } from 'node:tls';
import { CCM_CIPHERS } from './rare-suites.ts';

/** Allows TLS 1.0, 1.1 and CCM_8. OpenSSL 3 also needs its security level lowered; Electron's BoringSSL throws at that. */
export const LEGACY_TLS: SecureContextOptions = {
  minVersion: 'TLSv1',
  ...(process.versions.electron ? {} : { ciphers: `${DEFAULT_CIPHERS}:${CCM_CIPHERS}:@SECLEVEL=0` }),
};
