import { displayName } from '../../../src-shared/distinguished-name.ts';
import type { CertificateFacts, FailureCode, TlsOffer } from '../../../src-shared/model/index.ts';
import { versionName } from '../../../src-shared/tls-names.ts';
import { codeOf, messageOf } from '../../../src-shared/user-error.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';

const TRUST_HINT =
  'If you trust it, add it in Settings or with --trust FILE, or accept any certificate with --insecure.';

/** The verification errors that a certificate missing from the chain would cause. */
export const ISSUER_UNKNOWN = [
  'UNABLE_TO_GET_ISSUER_CERT',
  'UNABLE_TO_GET_ISSUER_CERT_LOCALLY',
  'UNABLE_TO_VERIFY_LEAF_SIGNATURE',
];

const BORINGSSL_HINT =
  "The desktop app's TLS library has no DHE suites and does not offer P-521 signatures. If the server needs either, use `tapline serve`.";

/** A client's offer, and the one that Tapline sent to the origin for it. */
export interface MirroredOffers {
  client: TlsOffer;
  sent: TlsOffer;
}

const day = (time: number | undefined): string => new Date(time || 0).toISOString().slice(0, 10);

/** Why a certificate was refused, from the `authorizationError` of its socket. */
export function certificateFailure(reason: string, host: string, chain: readonly CertificateFacts[]): ExchangeError {
  const [leaf] = chain;
  const failure = (code: FailureCode, fault: string, hint = TRUST_HINT): ExchangeError =>
    new ExchangeError(code, 'origin', `The certificate of ${host} ${fault}.`, { hint, phase: 'tls' });
  const insecure = 'To go on regardless, use --insecure.';
  switch (reason) {
    case 'CERT_HAS_EXPIRED': {
      const expired = chain.find(({ validTo }) => validTo < Date.now()) ?? leaf;
      const fault = expired === leaf ? 'expired' : `was issued under "${displayName(expired?.subject)}", which expired`;
      return failure('cert-expired', `${fault} on ${day(expired?.validTo)}`, `The server needs a new one. ${insecure}`);
    }
    case 'CERT_NOT_YET_VALID':
      return failure(
        'cert-not-yet-valid',
        `is not valid until ${day(leaf?.validFrom)}`,
        `Check the clock here and on the server. ${insecure}`,
      );
    case 'ERR_TLS_CERT_ALTNAME_INVALID':
    case 'HOSTNAME_MISMATCH':
      return failure(
        'cert-wrong-host',
        `is for another host: ${leaf?.altNames.slice(0, 4).join(', ') || displayName(leaf?.subject)}`,
        insecure,
      );
    case 'DEPTH_ZERO_SELF_SIGNED_CERT':
      return failure('cert-self-signed', 'is self-signed');
    default:
      if (reason !== 'SELF_SIGNED_CERT_IN_CHAIN' && !ISSUER_UNKNOWN.includes(reason))
        return failure('cert-invalid', `is not valid (${reason})`, insecure);
      // BoringSSL reports a self-signed leaf that may not sign certificates as one whose issuer is missing.
      if (leaf && leaf.subject === leaf.issuer) return failure('cert-self-signed', 'is self-signed');
      return failure(
        'cert-unknown-issuer',
        `comes from an issuer that is not trusted: "${displayName(chain.at(-1)?.issuer)}"`,
        chain.length === 1
          ? `${TRUST_HINT} The server may also have left out its intermediate certificate.`
          : TRUST_HINT,
      );
  }
}

/** An OpenSSL or BoringSSL error as a few words, such as "tlsv1 alert unknown ca". */
export function tlsReason(error: unknown): string {
  const code = codeOf(error);
  const named = code?.startsWith('ERR_SSL_')
    ? code.slice(8)
    : /SSL routines:[^:]*:([^:\n]+)/.exec(messageOf(error))?.[1];
  return named?.toLowerCase().replaceAll('_', ' ') ?? code ?? messageOf(error);
}

/** The failure for a TLS alert about Tapline's client certificate, if `error` is one. In TLS 1.3 it arrives after the handshake. */
export function clientCertificateFailure(error: unknown, name: string): ExchangeError | undefined {
  const reason = tlsReason(error);
  if (!/alert (?:.*certificate|unknown ca|access denied)/.test(reason)) return undefined;
  const fault = reason.includes('required')
    ? 'requires a client certificate'
    : `did not accept the client certificate (${reason})`;
  return new ExchangeError('tls-client-certificate', 'origin', `${name} ${fault}.`, {
    hint: "Add the app's client certificate for this host in Settings, or stop decrypting this host.",
    phase: 'tls',
    cause: error,
  });
}

/** What to try when an origin has refused a mirrored offer, and whether it would refuse the client too. `lists` are those that may be the cause. */
function mirrorHint({ client, sent }: MirroredOffers, lists: (keyof TlsOffer)[]): string {
  const verdict = lists.some((list) => client[list].some((code) => !sent[list].includes(code)))
    ? "Tapline passed on all of the client's TLS offer that it can, and the Connection tab shows what it left out."
    : "Tapline passed on the client's TLS offer, so the client would probably be refused without Tapline too.";
  return `${verdict} To send Tapline's own offer, list this host under Settings › Proxy › TLS offer.`;
}

/** Explains a failed handshake with the origin or proxy called `name`. */
export function handshakeFailure(
  error: unknown,
  name: string,
  offers?: MirroredOffers,
  boringSsl = Boolean(process.versions.electron),
): ExchangeError {
  const reason = tlsReason(error);
  const failure = (code: FailureCode, message: string, hint?: string): ExchangeError =>
    new ExchangeError(code, 'origin', message, { hint, phase: 'tls', cause: error });
  if (/wrong version number|packet length too long|record layer failure/.test(reason)) {
    return failure(
      'tls-failed',
      `${name} did not answer in TLS.`,
      'It may speak plain HTTP on that port: try http://.',
    );
  }
  if (reason.includes('key usage bit incorrect')) {
    return failure(
      'tls-failed',
      `The certificate of ${name} has a key usage that does not allow signing, which the desktop app's TLS library refuses.`,
      'Accepting the certificate does not help. Give the server one with digitalSignature, or use `tapline serve`.',
    );
  }
  // One that mirrors a client may lack TLS 1.3 or TLS 1.2, and then the server need not be old.
  if (offers && offers.sent.versions.length === 1 && /unsupported protocol|protocol version/.test(reason)) {
    const offered = offers.sent.versions.map(versionName).join();
    return failure(
      'tls-version',
      `${name} does not accept ${offered}, which the client offered.`,
      mirrorHint(offers, ['versions']),
    );
  }
  if (/unsupported protocol|protocol version|unsafe legacy|dh key too small/.test(reason)) {
    return failure(
      'tls-version',
      `${name} speaks only an old form of TLS (${reason}).`,
      'Allow old TLS versions for this host in Settings.',
    );
  }
  if (reason === 'ECONNRESET' || reason === 'EPIPE')
    return failure('tls-failed', `${name} closed the connection during the TLS handshake.`);
  const hints = [
    offers && mirrorHint(offers, ['versions', 'suites', 'groups']),
    `It may ${offers ? 'instead ' : ''}want a client certificate or an old cipher. Both can be set for a host in Settings.`,
    boringSsl && BORINGSSL_HINT,
  ];
  const hint = /handshake failure|insufficient security/.test(reason) ? hints.filter(Boolean).join(' ') : undefined;
  return (
    clientCertificateFailure(error, name) ??
    failure('tls-failed', `The TLS handshake with ${name} failed (${reason}).`, hint)
  );
}
