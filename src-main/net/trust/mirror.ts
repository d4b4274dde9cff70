import { createSecureContext, type SecureContextOptions } from 'node:tls';
import { GROUPS, isTls13Suite, SUITES, TLS_1_2, TLS_1_3 } from '../../../src-shared/tls-names.ts';
import type { ClientHello } from '../../wire/tls/client-hello.ts';
import { HAS_RARE_SUITES } from '../ca/rare-suites.ts';

/** OpenSSL sends no more key shares than this. */
const MAX_KEY_SHARES = 4;

/** OpenSSL's name for a suite: `TLS_ECDHE_RSA_WITH_AES_128_CBC_SHA` is `ECDHE-RSA-AES128-SHA`. */
function opensslName(iana: string): string {
  if (!iana.includes('_WITH_')) return iana;
  return iana
    .replace(/^TLS_(?:RSA_)?|WITH_|CBC_|(?<=POLY1305)_SHA256/g, '')
    .replace('AES_', 'AES')
    .replace('CCM_8', 'CCM8')
    .replaceAll('_', '-');
}

/** From OpenSSL 3.2, a context takes CCM_8's name but will not offer it without lowering what it asks of certificates. */
const offersCcm8 = /^3\.[01]\./.test(process.versions.openssl ?? '');
/** BoringSSL takes any TLS 1.3 suite's name, and ignores it. */
const isOffered = (name: string): boolean =>
  !name.includes('_CCM') || (name.includes('_CCM_8') ? offersCcm8 : HAS_RARE_SUITES);

const CIPHERS = new Map([...SUITES].flatMap(([code, name]) => (isOffered(name) ? [[code, opensslName(name)]] : [])));
const supported = new Map<string, boolean>();

/** Whether this runtime's TLS library takes a value. Node's builds and Electron's BoringSSL all differ. */
function supports(option: 'ciphers' | 'ecdhCurve', value: string | undefined): value is string {
  if (value === undefined) return false;
  if (!supported.has(value)) {
    try {
      createSecureContext({ ca: [], [option]: value });
      supported.set(value, true);
    } catch {
      supported.set(value, false);
    }
  }
  return supported.get(value) === true;
}

function groupList({ offer, keyShares }: ClientHello): string {
  let shares = 0;
  return [...new Set(offer.groups)]
    .flatMap((code) => {
      const name = GROUPS.get(code);
      if (!supports('ecdhCurve', name)) return [];
      // From OpenSSL 3.5, `*` marks the groups that get a key share. Before, only the first does.
      return keyShares.includes(code) && supports('ecdhCurve', `*${name}`) && ++shares <= MAX_KEY_SHARES
        ? `*${name}`
        : name;
    })
    .join(':');
}

/**
 * The context options that offer an origin what a client offered, in the client's order. Whatever the runtime lacks
 * is left out, as are weak suites and versions before TLS 1.2. Gives nothing if no suite would be left.
 */
export function mirrorOptions(hello: ClientHello): SecureContextOptions | undefined {
  const { versions, suites } = hello.offer;
  const usable = [...new Set(suites)].filter(
    (code) => versions.includes(isTls13Suite(code) ? TLS_1_3 : TLS_1_2) && supports('ciphers', CIPHERS.get(code)),
  );
  if (usable.length === 0) return undefined;
  const ecdhCurve = groupList(hello);
  return {
    minVersion: usable.every(isTls13Suite) ? 'TLSv1.3' : 'TLSv1.2',
    maxVersion: usable.some(isTls13Suite) ? 'TLSv1.3' : 'TLSv1.2',
    ciphers: usable.map((code) => CIPHERS.get(code)).join(':'),
    ...(ecdhCurve && { ecdhCurve }),
  };
}
