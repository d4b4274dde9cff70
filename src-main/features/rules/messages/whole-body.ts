import { type Header, headerValue, mediaType } from '../../../../src-shared/model/index.ts';
import type { Trailers } from '../../../exchange/body.ts';
import { type Buffered, peek } from '../../../exchange/body-streams.ts';
import type { LiveExchange } from '../../../exchange/live-exchange.ts';
import { peekRequest, type Request, type Response } from '../../../exchange/request.ts';
import { contentCodings, decodeContent, decodeText } from '../../../wire/content/index.ts';
import { reserveBuffer } from './buffer-budget.ts';

/** The most of a body that a rule reads, both as it passes and decoded. */
export const MAX_BODY_BYTES = 16 * 1024 * 1024;

/** A fully buffered body, still in its content encoding. */
export interface Whole {
  bytes: Buffer;
  trailers: Trailers;
  headers: readonly Header[];
}

/** A body that a rule could not read. */
export interface Unread {
  /** A clause that follows "since". */
  why: string;
}

/** A body up to this size is buffered at once. A larger one waits its turn. */
export const SMALL_BYTES = 1024 * 1024;

const TOO_LARGE: Unread = { why: 'it is larger than 16 MB' };
const ENDLESS: Unread = { why: 'it is a stream that need never end' };

/** Whether these headers announce a stream that may never end, so that its body cannot be buffered. */
export const isEndless = (headers: readonly Header[]): boolean =>
  headerValue(headers, 'content-length') === undefined &&
  /^(?:text\/event-stream|multipart\/x-mixed-replace|application\/(?:grpc|connect\+))/.test(mediaType(headers));

/** The bodies that have had their turn, which a later rule then reads at once. */
const admitted = new WeakSet<object>();

async function read(
  { head: { headers }, body }: Request | Response,
  live: LiveExchange,
  take: (limit: number) => Promise<Buffered>,
): Promise<Whole | Unread> {
  const length = Number(headerValue(headers, 'content-length'));
  if (length > MAX_BODY_BYTES) return TOO_LARGE;
  let buffered = length > SMALL_BYTES ? undefined : await take(SMALL_BYTES);
  if (!buffered && body) {
    if (!body.whole && !admitted.has(body)) await reserveBuffer(live, length || MAX_BODY_BYTES / 2);
    admitted.add(body);
    buffered = await take(MAX_BODY_BYTES);
  }
  return buffered ? { ...buffered, headers } : TOO_LARGE;
}

/** Waits for all of a body, and leaves it unread. */
export async function readRequest(request: Request): Promise<Whole | Unread> {
  const { head, body } = request;
  if (body && !body.whole && isEndless(head.headers)) return ENDLESS;
  return read(request, request.live, (limit) => peekRequest(request, limit));
}

export async function readResponse(response: Response, live: LiveExchange): Promise<Whole | Unread> {
  const { body, upgrade } = response;
  const { headers } = response.head;
  if (!body) return { bytes: Buffer.alloc(0), trailers: undefined, headers };
  if (upgrade || (!body.whole && isEndless(headers))) return ENDLESS;
  return read(response, live, (limit) => peek(body, limit));
}

/** A body without its content encoding, if all of it can be had. */
export function decoded({ bytes, headers }: Pick<Whole, 'bytes' | 'headers'>): Buffer | Unread {
  const { bytes: plain, warning } = decodeContent(bytes, contentCodings(headers), MAX_BODY_BYTES);
  return warning ? { why: `it cannot be decoded (${warning.replace(/\.$/, '')})` } : plain;
}

export function textOf(whole: Whole): string | undefined {
  const plain = decoded(whole);
  if ('why' in plain || plain.length === 0) return undefined;
  return decodeText(plain, { contentType: headerValue(whole.headers, 'content-type') }).text;
}
