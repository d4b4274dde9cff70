import { z } from 'zod';
import { type Header, onWire, readable } from '../model/index.ts';
import { auth, requestSettings } from '../request-options.ts';
import { protobufEdit } from './protobuf.ts';

const header = z.object({
  name: z.string(),
  value: z.string(),
  enabled: z.boolean().optional(),
  /** A captured value that was not UTF-8. `value` is then sent as Latin-1, for as long as that can hold it. */
  wire: z.string().optional(),
});

/** A field of a query or a form that is switched off, as it was written, and its place among all the rows. */
const parked = z.array(z.object({ at: z.number().int().min(0), field: z.string() })).default([]);

const part = z.object({
  name: z.string(),
  value: z.string().default(''),
  /** Makes it a file's content. Empty until one is chosen. */
  file: z.string().optional(),
  /** A file's content as a byte string, in place of `file`. */
  bytes: z.string().optional(),
  /** A file's own name unless given. `null` sends a file's content as an ordinary field. */
  filename: z.string().nullable().optional(),
  contentType: z.string().optional(),
  headers: z.array(z.tuple([z.string(), z.string()]).readonly()).optional(),
  /** Of a captured part, the bytes between the previous content and its own: the boundary and its headers. */
  lead: z.string().optional(),
});

/** A draft's body keeps the content of every `type`, so that switching to another and back loses nothing. */
const body = z.object({
  type: z.enum(['none', 'json', 'text', 'form', 'multipart', 'file']).default('none'),
  text: z.string().default(''),
  /** Empty for that of the `Content-Type`. */
  charset: z.string().default(''),
  /** Already percent-encoded. */
  form: z.string().default(''),
  parked,
  parts: z.array(part).default([]),
  /** Of a captured multipart body, the bytes after the last part's content. */
  closing: z.string().optional(),
  path: z.string().default(''),
  /** The content as a byte string, in place of the file at `path`. */
  bytes: z.string().optional(),
  /** An edit of the file's content. */
  protobuf: protobufEdit.optional(),
  /** The content is shown without the `Content-Encoding`, which is applied again on sending. */
  decoded: z.boolean().optional(),
  /** The bytes that it was made from, which are sent for as long as its fingerprint is unchanged. */
  kept: z.object({ path: z.string(), fingerprint: z.string() }).optional(),
});

/** The exchange that a draft was made from. */
const original = z.object({
  capturePath: z.string(),
  id: z.number().int(),
  startedAt: z.number(),
  /** While the draft has this URL, it goes to exactly this authority and target. */
  url: z.string(),
  authority: z.string(),
  target: z.string(),
  /** What its client had tunnelled to, which holds for as long as the URL has the same scheme and authority. */
  destination: z
    .object({
      scheme: z.enum(['http', 'https']),
      host: z.string(),
      port: z.number(),
      servername: z.string().optional(),
    })
    .optional(),
  /** Where `Host` and `Content-Length` stood, and their spelling. Their values follow the URL and the body. */
  placed: z.array(z.object({ at: z.number().int().min(0), name: z.string() })),
});

/** A request as a person writes it, in the composer or as a command. Text goes on the wire as UTF-8. */
export const draft = z.object({
  method: z.string().default('GET'),
  url: z.string().default(''),
  parked,
  headers: z.array(header).default([]),
  body: body.prefault({}),
  auth: auth.default({ type: 'auto' }),
  settings: requestSettings.default({}),
  original: original.optional(),
  /** Makes each `{{name}}` a variable, except those listed here. A draft without it has no variables at all. */
  literal: z.array(z.string()).optional(),
  /** The `.http` file that gives it variables, and the folder for its relative paths. */
  collection: z.string().optional(),
  /** The name by which other requests refer to its response, as in `{{login.response.body.$.token}}`. */
  reference: z.string().optional(),
});

export type Draft = z.output<typeof draft>;
export type DraftInput = z.input<typeof draft>;
export type DraftBody = Draft['body'];
export type DraftHeader = z.output<typeof header>;
export type DraftPart = z.output<typeof part>;
export type Parked = Draft['parked'];

export const blankDraft = (): Draft => draft.parse({});

export const draftBody = (given: Partial<DraftBody> = {}): DraftBody => body.parse(given);

export function headerRow([name, wire]: Header): DraftHeader {
  const value = readable(wire);
  return onWire(value) === wire ? { name, value } : { name, value, wire };
}

/** What is sent of a multipart body: not the rows that were added and left empty. */
export const filledParts = ({ parts }: DraftBody): DraftPart[] =>
  parts.filter(({ name, value, file, bytes, lead }) => name || value || file || bytes || lead);

/** The headers that are switched on, as wire bytes. */
export const sentHeaders = (headers: readonly DraftHeader[]): Header[] =>
  headers
    .filter(isOn)
    .map(({ name, value, wire }) => [name, wire && !/[\u0100-\uffff]/.test(value) ? value : onWire(value)]);

export const isOn = ({ name, value, enabled }: DraftHeader): boolean => enabled !== false && Boolean(name || value);

/** A part with another file, whose name and type replace the old one's. A file that is sent as a field stays one. */
export const withFile = (old: DraftPart, file: string): DraftPart =>
  old.filename === null ? { ...old, file } : { ...old, file, filename: undefined, contentType: undefined };
