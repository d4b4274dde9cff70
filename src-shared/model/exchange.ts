import type { Failure } from './failure.ts';
import type { Header, RequestHead, ResponseHead } from './head.ts';
import { headerValue } from './headers.ts';
import type { StreamFacts } from './http2.ts';
import type { Timings } from './timings.ts';

/** `tunnel` is traffic passed without being read, and `handshake` a client's TLS handshake that failed. */
export type ExchangeKind = 'http' | 'websocket' | 'tunnel' | 'handshake';

/** `interrupted` was still pending when its recording stopped. */
export type ExchangeState = 'pending' | 'done' | 'failed' | 'interrupted';

export type ExchangeSource = 'proxy' | 'composer' | 'replay' | 'import';

/**
 * `request` is what the client sent and `response` what it was given. The other two exist only where a rule
 * replaced a body: what went to the origin instead, and what the origin had answered.
 */
export const BODY_PARTS = ['request', 'response', 'forwarded', 'original'] as const;
export type BodyPart = (typeof BODY_PARTS)[number];

/** Bodies are stored without transfer framing and, unless `decoded`, still in their content encoding. */
export interface BodyInfo {
  /** Bytes that passed. */
  size: number;
  /** Bytes that the capture holds, from the start. Less than `size` when `missing` says why. */
  stored: number;
  /** `cap`: past the stored-body limit. `dropped`: the store was behind or full. `absent`: never had, as when a file lacked it or a tunnel was not decrypted. */
  missing?: 'cap' | 'dropped' | 'absent';
  /** The stored bytes have had their `Content-Encoding` undone, as in a HAR. `stored` may then exceed `size`. */
  decoded?: boolean;
  /** The media type that a file gives for a body whose headers name none. */
  mediaType?: string;
}

/** Something odd that was seen on the wire and tolerated. */
export interface Note {
  code: string;
  message: string;
}

/** Something that Tapline altered. */
export interface Change {
  message: string;
  /** The rule that did it. Absent when the relay had to. */
  rule?: { id: string; name: string };
}

export const MARK_COLORS = ['red', 'orange', 'yellow', 'green', 'blue', 'purple'] as const;
export type MarkColor = (typeof MARK_COLORS)[number];

/** What a user attaches to an exchange. */
export interface Marks {
  pinned?: boolean;
  color?: MarkColor;
  comment?: string;
}

/** One request and what became of it: a response, a failure, or both when a body was cut. */
export interface Exchange extends Marks {
  /** Unique in its capture, rising in the order that exchanges began. */
  id: number;
  kind: ExchangeKind;
  source: ExchangeSource;
  state: ExchangeState;
  /** When the request's head arrived, in epoch milliseconds. */
  startedAt: number;
  /** Milliseconds from `startedAt` to the end, plus `timeBeforeStart`. Absent until it ends. */
  duration?: number;
  timings: Timings;
  /** `urlOf(request)`, except where a file gives a URL of another kind, such as `data:`. */
  url: string;
  /** The client's IP address. Empty for Tapline's own requests, and where a file does not say. */
  client: string;
  /** The name of the client's process, where it ran on this computer and was identified. It may be set after the end. */
  app?: string;

  /** As the client sent it. Tunnels and handshakes have a CONNECT. */
  request: RequestHead;
  requestTrailers?: readonly Header[];
  /** 1xx replies that came before the response. */
  interim?: ResponseHead[];
  /** As the client was given it. */
  response?: ResponseHead;
  responseTrailers?: readonly Header[];
  /** A part is absent when the message had no body. */
  bodies: Partial<Record<BodyPart, BodyInfo>>;
  /**
   * Where a response of unstated length paused: the body from each offset on came that many milliseconds after the head.
   * Until the response ends, only its first pauses are here.
   */
  pace?: [offset: number, ms: number][];
  failure?: Failure;
  /** An error inside a 2xx response or a message, as `GraphQL error: Not allowed`. The store finds it, so it is absent in flight. */
  reportedError?: string;

  notes?: Note[];
  changes?: Change[];
  /** The request that went on instead, where a rule edited it. */
  forwarded?: RequestHead;
  /** The origin's response, where a rule edited it. */
  original?: ResponseHead;
  /** A rule answered, and no origin was asked. */
  mocked?: boolean;

  clientConnectionId?: number;
  originConnectionId?: number;
  /** Present where either side spoke HTTP/2. */
  stream?: StreamFacts;
  /** Whether the origin connection had carried an earlier exchange. Absent when unknown or there was none. */
  reused?: boolean;
  /** The exchange that this one replays, edits, or follows as a redirect, a retry or an answer to a challenge. */
  parentId?: number;
  /** WebSocket messages or server-sent events so far. */
  messageCount?: number;
  /** How often a failed handshake has happened, where repeats were folded into this one. */
  repeats?: number;
}

/** A whole WebSocket message or control frame, unmasked and inflated, or one server-sent event. */
export interface Message {
  from: 'client' | 'origin';
  /** Epoch milliseconds. */
  at: number;
  type: 'text' | 'binary' | 'close' | 'ping' | 'pong' | 'event';
  /** The payload. A close frame's starts with its two-byte code; an event's is its joined `data` lines. */
  data: Uint8Array;
  /** The payload's whole length, which exceeds that of `data` when it was cut at the stored-body limit. */
  size: number;
  /** Only while it is being stored: its payload is left out, since its sender's body has it from this offset. */
  inBody?: number;
  compressed?: boolean;
  /** It came from the inspector or a rule, not from the side named in `from`. */
  injected?: boolean;
  /** A rule kept it from its receiver. If the rule replaced it, the next message from this side is what went instead. */
  dropped?: boolean;
  /** An event's `event` and `id` fields. */
  event?: string;
  eventId?: string;
}

/** How many of its pauses a response that is still arriving has in `pace`. It is enough to time a model's first token. */
export const EARLY_PAUSES = 8;

/** Whether `pace` has every pause so far. */
export const hasWholePace = ({ state, pace = [] }: Exchange): boolean =>
  state === 'done' || state === 'failed' || pace.length < EARLY_PAUSES;

/** Whether it is a WebSocket with the graphql-ws library's subprotocol, or with Apollo's older `graphql-ws`. */
export function isGraphqlWs({ kind, request, response }: Pick<Exchange, 'kind' | 'request' | 'response'>): boolean {
  const field = 'sec-websocket-protocol';
  const chosen = headerValue(response?.headers ?? [], field) ?? headerValue(request.headers, field) ?? '';
  return kind === 'websocket' && /\bgraphql-(transport-)?ws\b/.test(chosen);
}

/** Whether the user stopped it, or its client left a stream that need never end. Neither counts as an error. */
export function wasStopped(failure: Pick<Failure, 'code'> | undefined, isEventStream: boolean): boolean {
  return failure?.code === 'cancelled' || (failure?.code === 'client-gave-up' && isEventStream);
}
