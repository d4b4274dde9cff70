import { headerValue, readable } from '../../../../src-shared/model/index.ts';
import {
  type ActionOf,
  type DetailedMessage,
  isCloseCode,
  type MockEvent,
  type MockMessage,
  type MockReply,
} from '../../../../src-shared/rules/index.ts';
import { messageOf, UserError } from '../../../../src-shared/user-error.ts';
import type { CaptureReader } from '../../../capture/store/capture-reader.ts';
import { asBuffer } from '../../../wire/content/index.ts';
import { reusableHeaders } from '../recorded-reply.ts';
import { type AroundId, aroundId } from './message-id.ts';
import { isEventStream } from './pace.ts';
import { readTurns, type TimedMessage, type Turn } from './turns.ts';

const LIMITS = { messages: 5000, megabytes: 16 };
/** A shorter gap is the network's, and would only clutter the rule. */
const MIN_DELAY_MS = 10;
const MAX_COUNTED_ID = 12;

const delayOf = ({ delayMs }: TimedMessage): { delayMs?: number } =>
  delayMs >= MIN_DELAY_MS ? { delayMs: Math.round(delayMs) } : {};

function contentOf({ type, data }: TimedMessage): DetailedMessage {
  const bytes = asBuffer(data);
  if (type === 'binary') return { base64: bytes.toString('base64') };
  if (type !== 'close') return { text: bytes.toString() };
  const code = bytes.length >= 2 ? bytes.readUInt16BE() : 0;
  return { close: isCloseCode(code) ? code : 1000, text: bytes.toString('utf8', 2) || undefined };
}

/** An id this long was made at random, as graphql-ws makes them, so the client will never send it again. */
function randomId(message: Pick<TimedMessage, 'type' | 'data'> | undefined): AroundId | undefined {
  const cut = message && aroundId(message);
  return cut && cut.id.length > MAX_COUNTED_ID ? cut : undefined;
}

const escaped = (text: string): string => text.replaceAll('{{', '\\{{');

/** With `template`, braces are escaped, and a reply that has the id `asked` takes that of the message which it answers. */
function messageFrom(message: TimedMessage, template: boolean, asked?: string): MockMessage {
  const detailed = { ...contentOf(message), ...delayOf(message) };
  if (message.type !== 'text') return detailed;
  let { text = '' } = detailed;
  const cut = asked === undefined ? undefined : aroundId(message);
  if (cut && cut.id === asked) text = `${escaped(cut.before)}{{message.json.id}}${escaped(cut.after)}`;
  else if (template) text = escaped(text);
  return detailed.delayMs ? { ...detailed, text } : text;
}

/** Moves each reply that has a random id to the turn that first gave that id, where a template can fill it in. */
function regrouped(turns: readonly Turn[]): Turn[] {
  const askers = new Map<string | undefined, Turn>();
  return turns.map(({ prompt, replies }) => {
    const turn: Turn = { prompt, replies: [] };
    const id = randomId(prompt)?.id;
    if (id && !askers.has(id)) askers.set(id, turn);
    for (const reply of replies) (askers.get(randomId(reply)?.id) ?? turn).replies.push(reply);
    return turn;
  });
}

/** Where the client said the same thing again, each reply but the last is used once. */
function repliesFrom(turns: readonly Turn[], template: boolean): MockReply[] {
  const replies = regrouped(turns).flatMap(({ prompt, replies }): MockReply[] => {
    if (!prompt) return [];
    const cut = randomId(prompt);
    const send = replies.map((reply) => messageFrom(reply, template, cut?.id));
    if (cut) return [{ match: cut.after.length > cut.before.length ? cut.after : cut.before, send }];
    const binary = prompt.type === 'binary' || undefined;
    return [{ match: asBuffer(prompt.data).toString(binary ? 'base64' : 'utf8'), exact: true, binary, send }];
  });
  const last = new Map(replies.map((reply) => [reply.match, reply]));
  return replies.map((reply) => (last.get(reply.match) === reply ? reply : { ...reply, times: 1 }));
}

function eventFrom(message: TimedMessage): MockEvent {
  return { event: message.event, id: message.eventId, data: asBuffer(message.data).toString(), ...delayOf(message) };
}

/** A captured WebSocket or event stream as an action that plays the origin's part. */
export function conversationOf(reader: CaptureReader, id: number): ActionOf<'mockWebSocket' | 'mockEventStream'> {
  const exchange = reader.exchange(id);
  if (!exchange) throw new UserError('That exchange is no longer in the capture.', 'not-found');
  const headers = exchange.response?.headers ?? [];
  if (exchange.kind !== 'websocket' && !isEventStream(exchange)) {
    throw new UserError('That exchange is neither a WebSocket nor an event stream.');
  }
  let turns: [Turn, ...Turn[]];
  try {
    turns = readTurns(reader, exchange, LIMITS);
  } catch (error) {
    throw new UserError(
      `That conversation cannot go into a rule. ${messageOf(error)} Try Play back, with the saved capture.`,
    );
  }
  const opening = turns[0].replies;
  if (exchange.kind !== 'websocket') {
    const keepOpen = exchange.state !== 'done' || undefined;
    return { type: 'mockEventStream', headers: reusableHeaders(headers), events: opening.map(eventFrom), keepOpen };
  }
  const protocol = headerValue(headers, 'sec-websocket-protocol');
  const template = turns.some(({ prompt }) => randomId(prompt));
  return {
    type: 'mockWebSocket',
    protocol: protocol && readable(protocol),
    greet: opening.map((message) => messageFrom(message, template)),
    replies: repliesFrom(turns, template),
    template: template || undefined,
  };
}
