import { z } from 'zod';

/** Plain text and not an enum, so that a later release can add a value and a file can hold an odd one. */
const oneOf = (values: string) => z.string().describe(`One of ${values}. More may be added.`);

const headers = z
  .array(z.tuple([z.string(), z.string()]))
  .describe('Name and value pairs in wire order, with repeats.');

export const exchangeSummary = z
  .object({
    id: z.int().describe('Rises in the order that exchanges began.'),
    kind: oneOf('http, websocket, tunnel and handshake'),
    state: oneOf('pending, done, failed and interrupted'),
    source: oneOf('proxy, composer, replay and import'),
    startedAt: z.string().describe('In ISO 8601.'),
    method: z.string(),
    url: z.string(),
    host: z.string(),
    protocol: z.string(),
    type: z.string().describe('What the filter key `type` matches.'),
    status: z.number().nullable(),
    error: z.string().nullable().describe("The failure's code."),
    reportedError: z.string().nullable().describe('An error inside a 2xx response or a WebSocket message.'),
    size: z.number().describe("Bytes of the response's body, as they passed."),
    requestSize: z.number(),
    duration: z.number().nullable().describe('Milliseconds. Null until it ends.'),
    timings: z.record(z.string(), z.number()).describe('Milliseconds in each phase that happened.'),
    client: z.string().describe("The client's IP address. Empty for Tapline's own requests."),
    app: z.string().nullable().describe("A local client's process."),
    mocked: z.boolean(),
    changed: z.boolean(),
  })
  .meta({ id: 'ExchangeSummary' });

const payload = {
  body: z.string().nullable().describe('The decoded text. Null when it is binary, and so in `bodyBase64`.'),
  bodyBase64: z.string().optional(),
  bodyNote: z.string().optional().describe('Present only when this is not the whole body, and says why.'),
};
const message = { version: z.string(), headers, trailers: headers.optional(), ...payload };
const request = z.object({ method: z.string(), url: z.string(), ...message }).meta({ id: 'Request' });
const response = z.object({ status: z.number(), reason: z.string(), ...message }).meta({ id: 'Response' });

export const exchangeDetail = exchangeSummary
  .extend({
    request,
    response: response.nullable(),
    forwarded: request.optional().describe('What went to the origin, where a rule edited the request.'),
    original: response.optional().describe('What the origin answered, where a rule edited the response.'),
    failure: z
      .object({ code: z.string(), side: z.string(), message: z.string(), hint: z.string().optional() })
      .optional(),
    notes: z.array(z.string()).describe('Oddities that were seen on the wire.'),
    changes: z.array(z.object({ message: z.string(), rule: z.string().optional() })),
    parentId: z.number().optional().describe('The exchange that this one replays or follows.'),
    messageCount: z.number().describe('WebSocket messages or server-sent events.'),
    pinned: z.boolean(),
    color: z.string().nullable(),
    comment: z.string().nullable(),
  })
  .meta({ id: 'Exchange' });

export const streamMessage = z
  .object({
    from: oneOf('client and origin'),
    at: z.string().describe('In ISO 8601.'),
    type: oneOf('text, binary, close, ping, pong and event'),
    event: z.string().optional(),
    ...payload,
  })
  .meta({ id: 'Message' });

export type ExchangeSummary = z.output<typeof exchangeSummary>;
export type ExchangeDetail = z.output<typeof exchangeDetail>;
export type StreamMessage = z.output<typeof streamMessage>;
export type Payload = Pick<StreamMessage, keyof typeof payload>;
