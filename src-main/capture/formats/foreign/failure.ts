import type { Failure, FailureCode, Side } from '../../../../src-shared/model/index.ts';

/** How Chrome, Firefox, Java, .NET, Python and Node word each cause. The first match wins. */
const CAUSES: [RegExp, FailureCode, Side][] = [
  [
    /NAME_NOT_RESOLVED|NAME_RESOLUTION|UNKNOWN_?HOST|ENOTFOUND|getaddrinfo|DNS Lookup|host lookup|nodename/i,
    'dns-failed',
    'origin',
  ],
  [/CONNECTION.REFUSED|ECONNREFUSED|actively refused|Connect call failed/i, 'connect-refused', 'origin'],
  [/UNREACHABLE|E(HOST|NET)UNREACH|No route to host|INTERNET_DISCONNECTED/i, 'connect-unreachable', 'origin'],
  [/CONNECT(ION)?.TIMED.OUT|ETIMEDOUT/i, 'connect-timeout', 'origin'],
  [/PROXY_CONNECTION|TUNNEL_CONNECTION|Gateway Connection/i, 'proxy-failed', 'origin'],
  [/CERT_DATE_INVALID|CERT\w*.(has.)?EXPIRED|EXPIRED_CERT/i, 'cert-expired', 'origin'],
  [/COMMON_NAME_INVALID|BAD_CERT_DOMAIN|ALTNAME_INVALID|hostname mismatch/i, 'cert-wrong-host', 'origin'],
  [/SELF.SIGNED/i, 'cert-self-signed', 'origin'],
  [/AUTHORITY_INVALID|UNKNOWN_ISSUER|local issuer|PKIX path/i, 'cert-unknown-issuer', 'origin'],
  [/ERR_CERT|certificate.verify/i, 'cert-invalid', 'origin'],
  [/certificate_unknown|unknown_ca|client.*handshake|handshake.*client/i, 'client-handshake-failed', 'client'],
  [/ERR_SSL|SSL\w*Exception|handshake/i, 'tls-failed', 'origin'],
  [/ABORTED|CANCELL?ED|client (closed|disconnected)/i, 'client-gave-up', 'client'],
  [/BLOCKED_BY/i, 'refused', 'client'],
  [/CONNECTION.RESET|ECONNRESET|NET_RESET|forcibly closed/i, 'origin-reset', 'origin'],
  [
    /EMPTY_RESPONSE|CONNECTION.CLOSED|closed (the )?connection|LENGTH_MISMATCH|INCOMPLETE_CHUNKED/i,
    'origin-closed',
    'origin',
  ],
  [/TOO_MANY_REDIRECTS|Max redirects/i, 'too-many-redirects', 'origin'],
  [/INVALID_HTTP_RESPONSE|PROTOCOL_ERROR/i, 'bad-response', 'origin'],
];

/** Another tool's error, in its own words, with the code that fits it. */
export function foreignFailure(reason: string | undefined): Failure {
  const message = reason?.trim().slice(0, 2000) || 'The file records no response, and no reason for that.';
  const [, code = 'unknown', side = 'origin'] = CAUSES.find(([pattern]) => pattern.test(message)) ?? [];
  return { code, side, message };
}
