import type { Side } from './failure.ts';
import type { Http2Facts } from './http2.ts';
import type { Timings } from './timings.ts';
import type { Endpoint } from './url.ts';

export interface CertificateFacts {
  subject: string;
  issuer: string;
  /** DNS names and IP addresses. */
  altNames: string[];
  serial: string;
  /** Epoch milliseconds. */
  validFrom: number;
  validTo: number;
  /** SHA-256, as colon-separated upper-case hex. */
  fingerprint: string;
  pem: string;
}

/** What a ClientHello offered, as IANA code points in its order of preference, without GREASE. */
export interface TlsOffer {
  /** A hello from before TLS 1.3 names only its highest version. */
  versions: number[];
  suites: number[];
  groups: number[];
}

export interface TlsFacts {
  /** As `TLSv1.3`. Absent when the handshake did not finish. */
  version?: string;
  cipher?: string;
  servername?: string;
  /** Empty when the hello had no ALPN, and absent when a file does not say. */
  alpnOffered?: string[];
  alpn?: string;
  resumed?: boolean;
  /** The client's offer on a client connection, and Tapline's on an origin connection. */
  offer?: TlsOffer;
  /** Whether Tapline's offer to the origin followed the client's. */
  mirrored?: boolean;
  /** The origin's chain, leaf first. */
  chain?: CertificateFacts[];
  /** Why the origin's certificate was accepted. */
  trust?: 'verified' | 'insecure' | 'pinned' | 'accepted';
}

/** One socket, on the client side or the origin side. */
export interface Connection {
  id: number;
  side: 'client' | 'origin';
  /** Epoch milliseconds. */
  openedAt: number;
  closedAt?: number;
  closedBy?: Side;
  /** Whether it ended in a reset and not an orderly close. */
  reset?: boolean;
  local?: Endpoint;
  remote?: Endpoint;
  /** The `host:port` that was dialled, or that a client asked for with CONNECT or SOCKS. */
  authority?: string;
  /** What it carried: `HTTP/1.1` or `HTTP/2`. Absent for anything else. */
  protocol?: string;
  /** The set-up phases of an origin connection; `tls` alone for a client's. */
  timings: Timings;
  tls?: TlsFacts;
  http2?: Http2Facts;
  /** The way to the origin, as a PAC entry with no password, such as `PROXY squid:3128`. Absent when direct. */
  route?: string;
  /** The `User-Agent` on a client's CONNECT. */
  userAgent?: string;
  /** The name of a client's process, where it is on this computer and was identified. */
  app?: string;
}
