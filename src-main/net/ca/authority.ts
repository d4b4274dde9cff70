import type { SecureContext } from 'node:tls';
import type { ClientHello } from '../../wire/tls/client-hello.ts';

/** The certificate authority as the proxy uses it. It follows an import or a regeneration at once. */
export interface Authority {
  /** Where the CA certificate is, as PEM. */
  readonly path: string;
  readonly pem: string;
  /** SHA-256 of the CA certificate, as colon-separated upper-case hex. */
  readonly fingerprint: string;
  /** Base64 SHA-256 of the key that RSA leaves share, for Chromium's `--ignore-certificate-errors-spki-list`. */
  readonly leafKeyHash: string;
  /**
   * A cached context with a leaf for a name or an IP address. `legacy` also allows TLS 1.0 and 1.1. The leaf's key is
   * of a kind that `hello` accepts, and RSA without one.
   */
  contextFor(host: string, legacy?: boolean, hello?: ClientHello): SecureContext;
}
