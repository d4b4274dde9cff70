import type { Phase } from './timings.ts';

/** Stable: programs branch on these. */
export const FAILURE_CODES = [
  'dns-failed',
  'connect-refused',
  'connect-unreachable',
  'connect-timeout',
  'proxy-failed',
  'proxy-auth-failed',
  'tls-failed',
  'tls-version',
  'tls-client-certificate',
  'cert-expired',
  'cert-not-yet-valid',
  'cert-wrong-host',
  'cert-self-signed',
  'cert-unknown-issuer',
  'cert-invalid',
  'origin-closed',
  'origin-reset',
  'bad-response',
  'bad-request',
  'head-too-large',
  'client-gave-up',
  'client-handshake-failed',
  'first-byte-timeout',
  'total-timeout',
  'too-many-redirects',
  'loop',
  'refused',
  'rule-failed',
  'rule-error',
  'cancelled',
  'interrupted',
  'internal',
  'unknown',
] as const;
export type FailureCode = (typeof FAILURE_CODES)[number];

export type Side = 'client' | 'origin' | 'tapline';

/** Why an exchange did not complete. It is never a status: the 502 that the client gets is not its response. */
export interface Failure {
  code: FailureCode;
  /** Who caused it. */
  side: Side;
  /** One plain sentence. */
  message: string;
  /** What to do about it, where that is known. */
  hint?: string;
  /** The phase that was under way. */
  phase?: Phase;
}
