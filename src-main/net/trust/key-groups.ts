import { getFips } from 'node:crypto';
import type { SecureContextOptions } from 'node:tls';

const [major = 0, minor = 0] = (process.versions.openssl ?? '').split('.').map(Number);

/**
 * The key exchange that phones and browsers begin with. A computer's OpenSSL may be set to prefer a far slower one,
 * whose cost would show as the origin's TLS time. Electron's BoringSSL has no such setting, and from OpenSSL 3.5 a
 * list of ours would drop the post-quantum groups.
 */
export const KEY_GROUPS: SecureContextOptions =
  major === 3 && minor < 5 && !getFips() ? { ecdhCurve: 'X25519:P-256:P-384:P-521' } : {};
