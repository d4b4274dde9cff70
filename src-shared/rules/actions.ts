import { z } from 'zod';
import { nearest } from '../filter/nearest.ts';
import { messageOf } from '../user-error.ts';
import { replyFields } from './drafts.ts';
import {
  filled,
  flag,
  hasOneBody,
  headerName,
  headers,
  httpUrl,
  isJson,
  jsonValue,
  line,
  milliseconds,
  ONE_BODY,
  passes,
  side,
  status,
  validMatch,
  validSearch,
} from './fields.ts';
import { parseJsonPath } from './json-path.ts';
import { PRESET_NAMES } from './links.ts';
import { messageMatch, mockEvent, mockMessage, mockReply } from './streams.ts';
import { placeholdersIn, readsMessage } from './template.ts';

export const SCRIPT_TIMEOUT_MS = 2000;

export const FAILURES = ['reset', 'close', 'cut', 'hang', 'handshake'] as const;
export type FailureKind = (typeof FAILURES)[number];

const action = <Type extends string, Shape extends z.ZodRawShape>(type: Type, shape: Shape) =>
  z.strictObject({ type: z.literal(type), ...shape });

const on = side.default('response');
const kbps = z.number().min(1, 'A speed is at least 1 kbit/s').optional();
const jsonPath = z.string().superRefine(passes(parseJsonPath));
const pathPrefix = line.startsWith('/', 'It starts with a slash').optional();
const isFraming = (name: string): boolean => /^(?:content-length|transfer-encoding)$/i.test(name);

const TIME_LIMIT = 'A time limit is from 10 to 30,000 ms';
const BYTE_COUNT = 'It is a whole number of bytes';
const from = z.enum(['client', 'origin'], 'It is "client" or "origin", or absent for both').optional();
const messageChoice = { from, ...messageMatch };

/** A path and its new value. With `raw`, the value is JSON text that is put in as it is spelled, with all its digits. */
const jsonEdit = z
  .tuple([jsonPath, jsonValue, z.literal('raw').optional()], 'An edit is a pair, as ["$.plan", "pro"]')
  .superRefine(([, value, raw], context) => {
    if (raw && !(typeof value === 'string' && isJson(value))) context.addIssue('A raw value is JSON text, as "5.0"');
  });

/** Checks the placeholders in these fields of an action that has `template`. */
const validTemplate =
  (...fields: string[]) =>
  (action: Record<string, unknown>, context: z.RefinementCtx): void => {
    for (const field of action.template ? fields : []) {
      const refuse = (message: string): void => context.addIssue({ code: 'custom', path: [field], message });
      const value = action[field];
      const isReplies = field === 'replies' && Array.isArray(value);
      try {
        const found = placeholdersIn(isReplies ? value.map(({ send }) => send) : value);
        if (!isReplies && found.some(readsMessage)) refuse('Only a reply on a WebSocket has a {{message}}');
      } catch (error) {
        refuse(messageOf(error));
      }
    }
  };

/** The fields of every action. `facts.ts` says what each does. */
const SCHEMAS = [
  action('respond', { ...replyFields, template: flag })
    .refine(hasOneBody, ONE_BODY)
    .superRefine(validTemplate('headers', 'body', 'json')),
  action('mapLocal', { path: filled, stripPrefix: pathPrefix, fallThrough: flag }),
  action('playback', { path: filled, ignoreParams: z.array(filled).default([]), timing: flag }),
  action('mockWebSocket', {
    greet: z.array(mockMessage, 'It is a list of messages, as ["hello"]').default([]),
    replies: z.array(mockReply, 'It is a list, as [{"match": "ping", "send": "pong"}]').default([]),
    protocol: line.optional(),
    template: flag,
  }).superRefine(validTemplate('greet', 'replies')),
  action('mockEventStream', {
    events: z.array(mockEvent, 'It is a list of events, as [{"data": "hello"}]').default([]),
    headers: headers.default([]),
    keepOpen: flag,
    template: flag,
  }).superRefine(validTemplate('headers', 'events')),
  action('fail', {
    how: z.enum(FAILURES).default('reset'),
    afterBytes: z.int(BYTE_COUNT).min(0, BYTE_COUNT).optional(),
  }),
  action('block', {}),
  action('mapRemote', {
    to: httpUrl.regex(/^[^?#@\s]*$/, 'It takes a scheme, a host, a port and a path, and nothing else'),
    stripPrefix: pathPrefix,
    keepHost: flag,
  }),
  action('passThrough', {}),
  action('rewriteUrl', { find: filled, replace: line.default(''), regex: flag }).superRefine(validSearch),
  action('setQuery', { set: z.array(z.tuple([filled, z.string()])).default([]), remove: z.array(filled).default([]) }),
  action('setHeaders', { on, set: headers.default([]), remove: z.array(headerName).default([]) }).refine(
    ({ set, remove }) => ![...set.map(([name]) => name), ...remove].some(isFraming),
    { path: ['set'], error: 'Tapline keeps Content-Length and Transfer-Encoding right by itself' },
  ),
  action('setStatus', { status, reason: line.optional() }),
  action('replaceBody', { on, find: filled.optional(), replace: z.string().default(''), regex: flag }).superRefine(
    validSearch,
  ),
  action('editJson', {
    on,
    set: z.array(jsonEdit).default([]),
    remove: z.array(jsonPath).default([]),
  }),
  action('noCache', {}),
  action('allowCors', {}),
  action('authenticate', { username: line, password: line.default('') }),
  action('delay', { ms: milliseconds, on: side.optional() }),
  action('throttle', {
    preset: z.enum(PRESET_NAMES).optional(),
    downKbps: kbps,
    upKbps: kbps,
    latencyMs: milliseconds.optional(),
  }).refine((link) => link.preset ?? link.downKbps ?? link.upKbps ?? link.latencyMs, {
    path: ['downKbps'],
    error: 'Give a preset, a speed or a latency',
  }),
  action('breakpoint', { on: z.enum(['request', 'response', 'both']).default('request') }),
  action('script', {
    source: filled.optional(),
    path: filled.optional(),
    timeoutMs: z.int(TIME_LIMIT).min(10, TIME_LIMIT).max(30_000, TIME_LIMIT).optional(),
  }).refine(({ source, path }) => (source === undefined) !== (path === undefined), {
    path: ['source'],
    error: 'A script has either a source or the path of a file',
  }),
  action('replaceMessage', { from, find: filled.optional(), replace: z.string().default(''), regex: flag }).superRefine(
    validSearch,
  ),
  action('dropMessage', messageChoice).superRefine(validMatch),
  action('delayMessage', { ...messageChoice, ms: milliseconds }).superRefine(validMatch),
  action('pauseMessage', messageChoice).superRefine(validMatch),
] as const;

const TYPES = SCHEMAS.map(({ shape }) => shape.type.value);

function unknownType({ input }: { input?: unknown }): string {
  const type = input instanceof Object && 'type' in input ? input.type : undefined;
  if (typeof type !== 'string') return 'An action is an object with a type, as {"type": "respond"}';
  return `There is no action "${type.slice(0, 40)}". The nearest is "${nearest(type, TYPES)}"`;
}

export const actionSchema = z.discriminatedUnion('type', SCHEMAS, { error: unknownType });

export type Action = z.output<typeof actionSchema>;
export type ActionType = Action['type'];
type Actions = { [One in Action as One['type']]: One };
export type ActionOf<Type extends ActionType> = Actions[Type];

/** An action whose type picks its row from a table that has one for each. */
export type Typed<Type extends ActionType> = ActionOf<Type> & { type: Type };
