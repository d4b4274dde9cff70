import { mediaType } from '../../../../src-shared/model/index.ts';
import { EventStreamReader, type ServerEvent } from '../../../wire/event-stream/reader.ts';
import type { BodySource } from '../body.ts';
import { JsonValue } from '../json-value.ts';
import { anthropic } from './anthropic.ts';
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

interface ModelEvent extends Pick<ServerEvent, 'event' | 'eventId'> {
  value: JsonValue;
  /** A server-sent event's data, to which the value's spans refer. Without it they refer to the body. */
  data?: Uint8Array;
}

export interface Assembled {
  api: string;
  reply: Reply;
  events: ModelEvent[];
  streamed: boolean;
}

type Source = Pick<BodySource, 'bytes' | 'headers'>;

const isEventStream = ({ bytes, headers }: Source): boolean =>
  mediaType(headers) === 'text/event-stream' || /^(data|event):/.test(bytes.toString('latin1', 0, 6));

/** A quick test for the three ways to stream: server-sent events, lines of JSON, and Gemini's one long array. */
export const mayBeModelStream = (source: Source): boolean =>
  isEventStream(source) ||
  /ndjson|jsonl/.test(mediaType(source.headers)) ||
  /^\[\s*\{\s*"candidates"|^\{"model":.*"done":false\}\n/.test(source.bytes.toString('latin1', 0, 400));

function eventsOf(source: Source, bytes: Buffer): ModelEvent[] {
  if (!isEventStream(source))
    return JsonValue.all(bytes).flatMap((top) => (top.isArray ? top.items : [top]).map((value) => ({ value })));
  const events: ModelEvent[] = [];
  new EventStreamReader((event) => events.push({ ...event, value: JsonValue.of(event.data) }), MAX_MODEL_BYTES).push(
    bytes,
  );
  return events;
}

function errorIn(event: JsonValue): string | undefined {
  const error = event.get('type').string === 'error' && !event.get('error').exists ? event : event.get('error');
  return error.get('message').string ?? error.text;
}

export const apiOf = (events: ModelEvent[]): ModelApi | undefined =>
  APIS.find(({ matches }) => events.slice(0, SNIFFED_EVENTS).some(({ value }) => matches(value)));

export function assembleEvents(api: ModelApi, events: ModelEvent[], streamed: boolean): Assembled {
  const reply = new Reply();
  for (const [index, { value }] of events.entries()) {
    reply.event = index;
    api.read(value, reply);
    reply.error ??= errorIn(value);
  }
  return { api: api.name, reply, events, streamed };
}

/** A language model's reply, streamed or whole, as far as it has arrived. Nothing if the body is not one. */
export function assembleReply(source: Source): Assembled | undefined {
  const { bytes } = source;
  if (bytes.length > MAX_MODEL_BYTES) return undefined;
  const streamed = mayBeModelStream(source);
  let first = eventsOf(source, bytes.subarray(0, SNIFFED_BYTES));
  // A first event can be long, since OpenAI's repeats the request's instructions and tools.
  if (first.length === 0 && streamed) first = eventsOf(source, bytes);
  const api = apiOf(first);
  if (!api) return undefined;
  const events = bytes.length > SNIFFED_BYTES ? eventsOf(source, bytes) : first;
  // A list of stored replies is not one reply.
  if (!streamed && events.length > 1 && api !== ollama && api !== gemini) return undefined;
  return assembleEvents(api, events, streamed || events.length > 1);
}
