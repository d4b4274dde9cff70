import { z } from 'zod';
import { nearest } from '../filter/nearest.ts';
import { replyFields } from './drafts.ts';
import {
  filled,
  hasOneBody,
  headerName,
  headers,
  httpUrl,
  jsonValue,
  line,
  milliseconds,
  ONE_BODY,
  passes,
  side,
  status,
  validSearch,
} from './fields.ts';
import { parseJsonPath } from './json-path.ts';
import { PRESET_NAMES } from './links.ts';

export const SCRIPT_TIMEOUT_MS = 2000;

export const FAILURES = ['reset', 'close', 'cut', 'hang', 'handshake'] as const;
export type FailureKind = (typeof FAILURES)[number];

const action = <Type extends string, Shape extends z.ZodRawShape>(type: Type, shape: Shape) =>
  z.strictObject({ type: z.literal(type), ...shape });

const on = side.default('response');
const flag = z.boolean().optional();
const kbps = z.number().min(1, 'A speed is at least 1 kbit/s').optional();
const jsonPath = z.string().superRefine(passes(parseJsonPath));
const pathPrefix = line.startsWith('/', 'It starts with a slash').optional();
const isFraming = (name: string): boolean => /^(?:content-length|transfer-encoding)$/i.test(name);

/** The fields of every action. `facts.ts` says what each does. */
const SCHEMAS = [
  action('respond', replyFields).refine(hasOneBody, ONE_BODY),
  action('mapLocal', { path: filled, stripPrefix: pathPrefix, fallThrough: flag }),
  action('playback', { path: filled, ignoreParams: z.array(filled).default([]) }),
  action('fail', { how: z.enum(FAILURES).default('reset'), afterBytes: z.int().min(0).optional() }),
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
    set: z.array(z.tuple([jsonPath, jsonValue])).default([]),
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
  action('script', { source: filled, timeoutMs: z.int().min(10).max(30_000).optional() }),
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
