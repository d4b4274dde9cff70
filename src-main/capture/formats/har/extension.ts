import { z } from 'zod';
import { BODY_PARTS, FAILURE_CODES, MARK_COLORS, PHASES } from '../../../../src-shared/model/index.ts';
import { LAST_INSTANT } from '../input/loose.ts';

export const EXTENSION_VERSION = 1;

const count = z.number().int().min(0);
const instant = z.number().min(0).max(LAST_INSTANT);
const bytes = z.string().regex(/^[^\u0100-\uffff]*$/);
const headers = z.array(z.tuple([bytes, bytes]).readonly()).readonly();
const side = z.enum(['client', 'origin', 'tapline']);
const endpoint = z.object({ host: z.string(), port: count });
const milliseconds = z.number().min(-1e12).max(1e12);
const timings = z.partialRecord(z.enum(PHASES), z.tuple([milliseconds, milliseconds]).readonly());

const address = z.object({ scheme: z.enum(['http', 'https']), authority: bytes, target: bytes });
const head = z.object({ version: z.string(), headers, pseudo: headers.optional(), raw: bytes.optional() });
const requestHead = head.extend({ method: z.string(), ...address.shape });
const responseHead = head.extend({ status: count, reason: bytes });

const certificate = z.object({
  subject: z.string(),
  issuer: z.string(),
  altNames: z.array(z.string()),
  serial: z.string(),
  validFrom: z.number(),
  validTo: z.number(),
  fingerprint: z.string(),
  pem: z.string(),
});

const settings = z.array(z.tuple([count, count]).readonly());
const goaway = z.object({ code: count, lastStreamId: count, debug: bytes }).optional();

const connection = z.object({
  side: z.enum(['client', 'origin']),
  openedAt: instant,
  closedAt: instant.optional(),
  closedBy: side.optional(),
  reset: z.boolean().optional(),
  local: endpoint.optional(),
  remote: endpoint.optional(),
  authority: z.string().optional(),
  protocol: z.string().optional(),
  timings,
  tls: z
    .object({
      version: z.string(),
      cipher: z.string(),
      servername: z.string(),
      alpnOffered: z.array(z.string()),
      alpn: z.string(),
      resumed: z.boolean(),
      offer: z.object({ versions: z.array(count), suites: z.array(count), groups: z.array(count) }),
      mirrored: z.boolean(),
      chain: z.array(certificate),
      trust: z.enum(['verified', 'insecure', 'pinned', 'accepted']),
    })
    .partial()
    .optional(),
  http2: z.object({ peerSettings: settings, ownSettings: settings, peerGoaway: goaway, ownGoaway: goaway }).optional(),
  route: z.string().optional(),
  userAgent: z.string().optional(),
});

/** The facts stand only on the first entry that uses the connection. */
const link = z.object({ key: z.string().optional(), facts: connection.optional() });
const content = z.object({ text: z.string(), encoding: z.literal('base64').optional() });

/** The fields of an exchange that go in as they are. */
const exchange = z.object({
  id: count.max(2 ** 40),
  kind: z.enum(['http', 'websocket', 'tunnel', 'handshake']),
  source: z.enum(['proxy', 'composer', 'replay', 'import']),
  state: z.enum(['pending', 'done', 'failed', 'interrupted']),
  startedAt: instant,
  duration: milliseconds.optional(),
  timings,
  client: z.string(),
  requestTrailers: headers.optional(),
  interim: z.array(responseHead).optional(),
  responseTrailers: headers.optional(),
  bodies: z.partialRecord(
    z.enum(BODY_PARTS),
    z.object({
      size: count,
      stored: count,
      missing: z.enum(['cap', 'dropped', 'absent']).optional(),
      decoded: z.boolean().optional(),
      mediaType: z.string().optional(),
    }),
  ),
  failure: z
    .object({
      code: z.enum(FAILURE_CODES).catch('unknown'),
      side,
      message: z.string(),
      hint: z.string().optional(),
      phase: z.enum(PHASES).optional(),
    })
    .optional(),
  notes: z.array(z.object({ code: z.string(), message: z.string() })).optional(),
  changes: z
    .array(z.object({ message: z.string(), rule: z.object({ id: z.string(), name: z.string() }).optional() }))
    .optional(),
  forwarded: requestHead.optional(),
  original: responseHead.optional(),
  mocked: z.boolean().optional(),
  pace: z.array(z.tuple([count, count])).optional(),
  reused: z.boolean().optional(),
  parentId: count.optional(),
  repeats: count.optional(),
  stream: z
    .object({
      clientId: count,
      originId: count,
      streamLimitMs: milliseconds,
      requestBlockedMs: milliseconds,
      responseBlockedMs: milliseconds,
    })
    .partial()
    .optional(),
  pinned: z.boolean().optional(),
  color: z.enum(MARK_COLORS).optional(),
});

/** `raw` is the head itself, or the number of the usual layout that it has. See `raw-head.ts`. */
const raw = z.union([bytes, count]).optional();

/**
 * `_tapline` on an entry: what HAR has no field for. It repeats no header and no body of the request or response,
 * so that a person or a tool that edits those leaves no copy behind.
 */
export const extension = z.object({
  version: z.literal(EXTENSION_VERSION),
  exchange,
  /** `address` and `url` stand only where the entry's URL does not give them back. */
  request: z.object({ raw, address: address.optional(), url: z.string().optional() }),
  response: z.object({ raw, pseudo: headers.optional(), reason: bytes.optional() }).optional(),
  forwardedBody: content.optional(),
  originalBody: content.optional(),
  client: link.optional(),
  origin: link.optional(),
});

export type Extension = z.output<typeof extension>;
