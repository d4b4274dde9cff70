/** How long the relay waits, in milliseconds. `docs/relay.md` says what happens past each. */
export const WAITS = {
  /** For DNS, TCP and a proxy's tunnel together. */
  connect: 60_000,
  /** For a TLS handshake, on either side. */
  handshake: 30_000,
  /** For a client that has no request under way. */
  idle: 10 * 60_000,
  /** For a word from one side, once the other has closed its side. */
  halfClosed: 60_000,
  /** For an origin to begin a reply, once the client has closed its side in the middle of its body. */
  cutUpload: 3000,
  /** For a peer to close after we did. */
  linger: 10_000,
  /** For an origin's choice of protocol, before the client's handshake goes on without it. */
  mirror: 3000,
  /** For a tunnel's client to speak, before its origin is dialled after all or its failure is reported. */
  silence: 1000,
};

/** How much of a request's body is kept, so that it can be sent again if its connection turns out to be dead. */
export const MAX_RETRY_BYTES = 1024 * 1024;
