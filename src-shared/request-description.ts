import { z } from 'zod';

const path = z.string().min(1);
const pair = z.tuple([z.string(), z.string()]).readonly();
const bytes = z.custom<Uint8Array>((value) => value instanceof Uint8Array, 'Expected bytes');
/** Timers overflow past 2^31 ms. */
const milliseconds = z.number().min(0).max(2_147_483_647);

/** One part of a multipart body. Its content is `file`, or else `bytes`, or else `value`. */
const part = z.object({
  name: z.string(),
  value: z.string().optional(),
  bytes: bytes.optional(),
  file: path.optional(),
  /** A file's own name unless given. `null` sends a file's content as an ordinary field. */
  filename: z.string().nullable().optional(),
  /** Guessed from the file name unless given. */
  contentType: z.string().optional(),
  headers: z.array(pair).optional(),
});

/** Each kind implies a `Content-Type`, which one among the headers overrides. */
const body = z.discriminatedUnion('type', [
  z.object({ type: z.literal('none') }),
  z.object({ type: z.literal('text'), text: z.string(), charset: z.string().optional() }),
  /** Sent as it is written, valid or not. */
  z.object({ type: z.literal('json'), text: z.string() }),
  z.object({ type: z.literal('form'), fields: z.array(pair) }),
  z.object({ type: z.literal('multipart'), parts: z.array(part) }),
  z.object({ type: z.literal('file'), path }),
  z.object({ type: z.literal('bytes'), bytes }),
]);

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

const auth = z.discriminatedUnion('type', [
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

/** A request as a person writes it. Text goes on the wire as UTF-8. It is JSON unless it holds `bytes`. */
export const requestDescription = z.object({
  method: z.string().default('GET'),
  url: z.string(),
  headers: z.array(pair).default([]),
  body: body.default({ type: 'none' }),
  auth: auth.default({ type: 'auto' }),
  settings: requestSettings.default({}),
});

export type RequestDescription = z.output<typeof requestDescription>;
export type RequestDescriptionInput = z.input<typeof requestDescription>;
export type BodyDescription = z.output<typeof body>;
export type PartDescription = z.output<typeof part>;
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
