import { z } from 'zod';

const path = z.string().min(1);
/** Timers overflow past 2^31 ms. */
const milliseconds = z.number().min(0).max(2_147_483_647);

const login = { username: z.string(), password: z.string() };

/** What a user knows of a Digest challenge, so that the very first request can answer it. */
const knownChallenge = z.object({
  realm: z.string(),
  nonce: z.string().min(1),
  opaque: z.string().optional(),
  algorithm: z.string().optional(),
  /** `auth` unless given. Empty for a server that uses none. */
  qop: z.string().optional(),
});

export const auth = z.discriminatedUnion('type', [
  /** Answers a challenge with stored credentials, or asks for some. A spent Digest header is replaced. */
  z.object({ type: z.literal('auto') }),
  z.object({ type: z.literal('none') }),
  z.object({ type: z.literal('basic'), ...login }),
  z.object({ type: z.literal('bearer'), token: z.string() }),
  z.object({ type: z.literal('digest'), ...login, challenge: knownChallenge.optional() }),
  /** Waits for a challenge, and answers the strongest on offer. */
  z.object({ type: z.literal('any'), ...login }),
]);

/** The settings that a client has, and that one request may override. For a timeout or a limit, 0 is none. */
export const sendSettings = z.object({
  connectTimeout: milliseconds,
  /** From the request's last byte to the response's head. */
  firstByteTimeout: milliseconds,
  /** For everything: redirects, challenges, retries and the body. */
  totalTimeout: milliseconds,
  idleTimeout: milliseconds,
  maxConnectionsPerHost: z.number().int().min(0),
  connection: z.enum(['shared', 'fresh']),
  /** `auto` takes HTTP/2 where TLS offers it. `http2` also speaks it to `http` URLs, with prior knowledge. */
  protocol: z.enum(['auto', 'http1', 'http2']),
  decompress: z.boolean(),
  /** Empty for none. */
  userAgent: z.string().regex(/^[^\r\n\0]*$/, 'A line break is not allowed'),
  retries: z.number().int().min(0).max(100),
  followRedirects: z.boolean(),
  maxRedirects: z.number().int().min(0),
  /** Whether the cookie jar is read and filled. */
  cookies: z.boolean(),
});

export const requestSettings = sendSettings.partial().extend({
  /** Headers that the client would add and must not, such as `Accept`. */
  omitHeaders: z.array(z.string()).optional(),
  /** A PAC string or a proxy URL, in place of the usual route. */
  proxy: z.string().optional(),
  insecure: z.boolean().optional(),
  /** Files of further certificates to trust. */
  trust: z.array(path).optional(),
  clientCertificate: z.object({ cert: path, key: path.optional(), password: z.string().optional() }).optional(),
});

export type Auth = z.output<typeof auth>;
export type KnownChallenge = z.output<typeof knownChallenge>;
export type SendSettings = z.output<typeof sendSettings>;
export type RequestSettings = z.output<typeof requestSettings>;

export const DEFAULT_SEND_SETTINGS: SendSettings = {
  connectTimeout: 30_000,
  firstByteTimeout: 300_000,
  totalTimeout: 0,
  idleTimeout: 15_000,
  maxConnectionsPerHost: 0,
  connection: 'shared',
  protocol: 'auto',
  decompress: true,
  userAgent: 'Tapline',
  retries: 0,
  followRedirects: true,
  maxRedirects: 20,
  cookies: true,
};
