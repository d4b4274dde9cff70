import { mediaType } from '../../../../src-shared/model/index.ts';
import type { BodySource } from '../body.ts';
import { JsonValue } from '../json-value.ts';
import { anthropic } from './anthropic.ts';
import { type EventSplitter, jsonEvents, type ModelEvent, serverSentEvents } from './events.ts';
import { gemini } from './gemini.ts';
import { ollama } from './ollama.ts';
import { openAiChat } from './openai-chat.ts';
import { openAiResponses } from './openai-responses.ts';
import { type ModelApi, Reply } from './reply.ts';

const APIS: readonly ModelApi[] = [openAiChat, openAiResponses, anthropic, gemini, ollama];

export const MAX_MODEL_BYTES = 32 * 1024 * 1024;
/** A reply is recognised by its first events, as far as they lie in this many bytes. */
const SNIFFED_BYTES = 64 * 1024;
export const SNIFFED_EVENTS = 5;

export interface Assembled {
  api: string;
  reply: Reply;
  events: ModelEvent[];
  streamed: boolean;
  /** For a stream that is still arriving: reads only what a longer body adds. This result is not to be used afterwards. */
  resume?(bytes: Buffer, arriving: boolean): Assembled | undefined;
}

type Source = Pick<BodySource, 'bytes' | 'headers'>;

const isEventStream = ({ bytes, headers }: Source): boolean =>
  mediaType(headers) === 'text/event-stream' || /^(data|event):/.test(bytes.toString('latin1', 0, 6));

/** A quick test for the three ways to stream: server-sent events, lines of JSON, and Gemini's one long array. */
export const mayBeModelStream = (source: Source): boolean =>
  isEventStream(source) ||
  /ndjson|jsonl/.test(mediaType(source.headers)) ||
  /^\[\s*\{\s*"candidates"|^\{"model":.*"done":false\}\n/.test(source.bytes.toString('latin1', 0, 400));

const splitterFor = (source: Source): EventSplitter =>
  isEventStream(source) ? serverSentEvents(MAX_MODEL_BYTES) : jsonEvents();

const valuesOf = (bytes: Buffer): ModelEvent[] =>
  JsonValue.all(bytes).flatMap((top) => (top.isArray ? top.items : [top]).map((value) => ({ value })));

function errorIn(event: JsonValue): string | undefined {
  const error = event.get('type').string === 'error' && !event.get('error').exists ? event : event.get('error');
  return error.get('message').string ?? error.text;
}

export const apiOf = (events: ModelEvent[]): ModelApi | undefined =>
  APIS.find(({ matches }) => events.slice(0, SNIFFED_EVENTS).some(({ value }) => matches(value)));

function addEvents(assembled: Assembled, api: ModelApi, events: ModelEvent[]): Assembled {
  const { reply } = assembled;
  for (const event of events) {
    reply.event = assembled.events.push(event) - 1;
    api.read(event.value, reply);
    reply.error ??= errorIn(event.value);
  }
  return assembled;
}

export const assembleEvents = (api: ModelApi, events: ModelEvent[], streamed: boolean): Assembled =>
  addEvents({ api: api.name, reply: new Reply(), events: [], streamed }, api, events);

function assembleStream(source: Source, arriving: boolean): Assembled | undefined {
  let first = splitterFor(source)(source.bytes.subarray(0, SNIFFED_BYTES), false);
  // A first event can be long, since OpenAI's repeats the request's instructions and tools.
  if (first.length === 0) first = splitterFor(source)(source.bytes, false);
  const api = apiOf(first);
  if (!api) return undefined;
  const split = splitterFor(source);
  const assembled = assembleEvents(api, [], true);
  let seen: Buffer = Buffer.alloc(0);
  const read: Assembled['resume'] = (bytes, more) => {
    if (bytes.length > MAX_MODEL_BYTES || !seen.equals(bytes.subarray(0, seen.length))) return undefined;
    seen = bytes;
    assembled.resume = more ? read : undefined;
    return addEvents(assembled, api, split(bytes, more));
  };
  return read(source.bytes, arriving);
}

/** A language model's reply, streamed or whole, as far as it has arrived. Nothing if the body is not one. */
export function assembleReply(source: Source, arriving = false): Assembled | undefined {
  const { bytes } = source;
  if (bytes.length > MAX_MODEL_BYTES) return undefined;
  if (mayBeModelStream(source)) return assembleStream(source, arriving);
  const first = valuesOf(bytes.subarray(0, SNIFFED_BYTES));
  const api = apiOf(first);
  if (!api) return undefined;
  const events = bytes.length > SNIFFED_BYTES ? valuesOf(bytes) : first;
  // A list of stored replies is not one reply.
  if (events.length > 1 && api !== ollama && api !== gemini) return undefined;
  return assembleEvents(api, events, events.length > 1);
}
