import { getFips } from 'node:crypto';
import type { SecureContextOptions } from 'node:tls';

const [major = 0, minor = 0] = (process.versions.openssl ?? '').split('.').map(Number);
const settable = major === 3 && minor < 5 && !getFips();
const USUAL = 'X25519:P-256:P-384:P-521';

/**
 * The key exchange that phones and browsers begin with. A computer's OpenSSL may be set to prefer a far slower one,
 * whose cost would show as the origin's TLS time. Electron's BoringSSL has no such setting, and from OpenSSL 3.5 a
 * list of ours would drop the post-quantum groups.
 */
export const KEY_GROUPS: SecureContextOptions = settable ? { ecdhCurve: USUAL } : {};

/** What a client may use. It is not for the computer's OpenSSL to refuse a group that the origin might take. */
export const ACCEPTED_GROUPS: SecureContextOptions = settable
  ? { ecdhCurve: `${USUAL}:X448:ffdhe2048:ffdhe3072:ffdhe4096` }
  : {};
