import { z } from 'zod';
import { BODY_PARTS, MARK_COLORS } from '../model/index.ts';
import { content, hasOneBody, headers, httpUrl, method, ONE_BODY } from '../rules/fields.ts';
import { call } from './call.ts';
import { exchangeDetail, exchangeSummary, streamMessage } from './exchange-shapes.ts';
import { MAX_FLOW_STEPS } from './flows.ts';
import { exchangeId as id } from './traffic.ts';

const MB = 1024 * 1024;
/** Timers overflow past 2^31 ms. */
const seconds = z.number().min(0).max(2_000_000);

export const filter = z.string().default('').describe('An expression of the filter language.');
export const eventCursor = z
  .string()
  .regex(/^[\da-f]+-\d{1,15}$/, 'It is not a cursor that this API gave')
  .optional();
const limit = z.int().min(1).max(1000).default(100);
const warning = z.string().optional().describe('Why the filter may not mean what was intended.');

const page = z.object({
  filter,
  limit,
  order: z.enum(['oldest', 'newest']).default('oldest').describe('Which come first.'),
  cursor: z
    .string()
    .regex(/^\d{1,15}$/, 'It is not a cursor that this API gave')
    .optional()
    .describe("The page before's `next`."),
});
export type PageQuery = z.output<typeof page>;

const request = z.strictObject({
  method: method.default('GET'),
  url: httpUrl,
  headers: headers.default([]),
  ...content,
  followRedirects: z.boolean().default(false),
  insecure: z.boolean().optional().describe("Accepts any origin's certificate."),
  timeout: seconds.optional().describe('Seconds for the whole exchange.'),
});
export type SendRequest = z.output<typeof request>;

const finding = z.object({
  id: z.string(),
  host: z.string(),
  summary: z.string(),
  costMs: z.number().describe('Summed over the exchanges.'),
  exchanges: z.array(z.int()),
  count: z.int().describe('How many exchanges are behind it, of which `exchanges` names at most 10,000.'),
  fix: z.object({ text: z.string(), code: z.string().optional() }),
});

const occurrence = z.object({
  id: z.int(),
  method: z.string(),
  url: z.string(),
  place: z.string().describe('`URL`, `body`, `message` or a header, as `Cookie header`.'),
  encodings: z.array(z.string()),
});

const step = z.object({
  id: z.int().describe('The recorded exchange.'),
  replayId: z.int().optional().describe('The new one. Absent if the request was not sent.'),
  url: z.string(),
  ok: z.boolean(),
  expected: z.number().optional(),
  status: z.number().optional(),
  error: z.string().optional(),
});

const prompt = z.discriminatedUnion('kind', [
  z.object({
    id: z.int(),
    kind: z.literal('credentials'),
    origin: z.string(),
    realm: z.string(),
    scheme: z.string(),
    proxy: z.boolean(),
    refused: z.boolean().describe('Credentials have been tried, and were wrong.'),
  }),
  z.object({
    id: z.int(),
    kind: z.literal('certificate'),
    host: z.string(),
    port: z.int(),
    code: z.string(),
    message: z.string(),
    chain: z.array(z.object({ subject: z.string(), fingerprint: z.string(), pem: z.string() })),
  }),
]);

/** The calls that exist for programs. They all work on the capture that is being recorded. */
export const controlApi = {
  'control.status': call(z.void()).stable(
    'GET /status',
    'Says which Tapline this is, and where its proxy and its files are.',
    z.object({
      version: z.string(),
      instance: z.string().describe('Differs from one run to the next.'),
      pid: z.int(),
      proxy: z.string().nullable().describe("The proxy's URL. Null while it has no port."),
      ca: z.string().describe("The path of the CA's certificate."),
      capture: z.string().describe('The path of the capture.'),
      recording: z.boolean().describe('False while recording is paused.'),
    }),
  ),
  'control.environment': call(z.void()).stable(
    'GET /environment',
    "Gives the environment variables that send a program's traffic through the proxy, and make it trust the CA.",
    z.object({ variables: z.record(z.string(), z.string()) }),
  ),
  'control.list': call(page).stable(
    'GET /exchanges',
    'Lists a page of the exchanges that match.',
    z.object({
      exchanges: z.array(exchangeSummary),
      next: z.string().nullable().describe('The cursor of the next page. Null on the last.'),
      warning,
    }),
  ),
  'control.exchange': call(
    z.object({
      id,
      maxBodyBytes: z
        .int()
        .min(0)
        .max(64 * MB)
        .default(16 * MB),
    }),
  ).stable('GET /exchanges/{id}', 'Gives one exchange, with its bodies decoded.', exchangeDetail),
  'control.body': call(
    z.object({ id, part: z.enum(BODY_PARTS), raw: z.boolean().default(false).describe('Keeps its content coding.') }),
  ).stable('GET /exchanges/{id}/bodies/{part}', "Gives a body's bytes.", z.instanceof(Uint8Array)),
  'control.messages': call(z.object({ id, offset: z.int().min(0).default(0), limit })).stable(
    'GET /exchanges/{id}/messages',
    "Gives a WebSocket's messages or a stream's events. A page of large ones holds fewer than `limit`.",
    z.object({ messages: z.array(streamMessage), total: z.int() }),
  ),
  'control.mark': call(
    z.object({
      id,
      pinned: z.boolean().optional(),
      color: z.enum(MARK_COLORS).nullish(),
      comment: z.string().max(10_000).nullish(),
    }),
  ).stable('PATCH /exchanges/{id}', 'Sets the marks that are given. Null removes one.', z.void()),
  'control.wait': call(
    z.object({
      filter,
      timeout: seconds.default(30).describe('Seconds. With 0 it only looks back.'),
      after: z.int().min(0).optional().describe('Looks back too, at exchanges with a higher id. 0 is all of them.'),
      since: z.iso.datetime({ offset: true }).optional().describe('Looks back too, at exchanges begun since then.'),
    }),
  ).stable(
    'GET /wait',
    'Gives the next exchange that matches, once it has ended. Fails with the code `timeout` if none does.',
    exchangeSummary,
  ),
  /** Waits until exchanges have ended since the cursor, and gives those that match. With no cursor, it gives the present one. */
  'control.ended': call(z.object({ filter, cursor: eventCursor })).returns<Ended>(),
  'control.send': call(request.refine(hasOneBody, ONE_BODY)).stable(
    'POST /send',
    'Sends a request through the rules, records it, and gives its last exchange. A transport failure is in `failure`.',
    exchangeDetail,
  ),
  'control.replay': call(z.object({ id })).stable(
    'POST /exchanges/{id}/replay',
    "Sends an exchange's request again as it was, and gives the new exchange.",
    exchangeDetail,
  ),
  'control.replayFlow': call(
    z.object({
      ids: z.array(id).min(1).max(MAX_FLOW_STEPS),
      keepGoing: z.boolean().default(false).describe('Goes on after a step that fails.'),
    }),
  ).stable(
    'POST /replay',
    'Sends exchanges again in their order, carrying values such as tokens from each new response to later requests.',
    z.object({ ok: z.boolean().describe('Every step was sent, and got its recorded status.'), steps: z.array(step) }),
  ),
  'control.trace': call(z.object({ value: z.string().min(1).max(65_536) })).stable(
    'POST /trace',
    'Finds the response that gave a value and the requests that carried it, in any of the usual encodings.',
    z.object({
      givenBy: occurrence.optional().describe('The first response that holds it.'),
      carriers: z.array(occurrence).describe('The first 500 requests that carried it.'),
      ids: z.array(z.int()).describe('Of every request that carried it.'),
    }),
  ),
  'control.findings': call(z.object({ filter })).stable(
    'GET /findings',
    'Analyses the exchanges that match. The costliest findings come first.',
    z.object({ findings: z.array(finding), omitted: z.int().describe('Findings past the first 200.') }),
  ),
  'control.prompts': call(z.void()).stable(
    'GET /prompts',
    'Lists the logins and the certificates that wait for an answer, oldest first.',
    z.array(prompt),
  ),
  'control.clear': call(z.void()).stable('POST /clear', 'Erases every exchange of the capture.', z.void()),
};

export interface Ended {
  /** In the order that they ended, each with the cursor that resumes after it. */
  events: { cursor: string; exchange: z.output<typeof exchangeSummary> }[];
  cursor: string;
  /** Some exchanges were missed, since the cursor was too old or of another run. */
  gap: boolean;
}
