import type { SecureContextOptions } from 'node:tls';
import type { TlsOffer } from '../../../src-shared/model/index.ts';
import { GROUPS, isTls13Suite, SUITES, TLS_1_3 } from '../../../src-shared/tls-names.ts';

const RARE = /_DHE_|_CCM/;

/** Whether a client can agree on nothing but a DHE or CCM suite, as is so with some embedded devices. */
export function needsRareSuites({ versions, suites, groups }: TlsOffer): boolean {
  const modern = versions.includes(TLS_1_3);
  const hasCurve = groups.length === 0 || groups.some((code) => /^[PX]/.test(GROUPS.get(code) ?? ''));
  let rare = false;
  for (const code of suites) {
    const name = isTls13Suite(code) === modern ? SUITES.get(code) : undefined;
    if (!name || (name.includes('_ECDHE_') && !hasCurve)) continue;
    if (!RARE.test(name)) return false;
    rare = true;
  }
  return rare;
}

/** Electron's BoringSSL has neither kind. */
export const HAS_RARE_SUITES = !process.versions.electron;

/** Every CCM suite. From OpenSSL 3.2, CCM_8's short tag also needs `@SECLEVEL=0`. */
export const CCM_CIPHERS = 'TLS_AES_128_CCM_SHA256:TLS_AES_128_CCM_8_SHA256:AESCCM';

/**
 * For those clients alone, since any other that lists DHE first would be given that far slower exchange. The list does
 * not build on Node's default, from which some builds strike DHE out for good.
 */
export const RARE_SUITES: SecureContextOptions = HAS_RARE_SUITES
  ? { ciphers: `${CCM_CIPHERS}:HIGH:!aNULL:!PSK:@SECLEVEL=0`, dhparam: 'auto' }
  : {};
