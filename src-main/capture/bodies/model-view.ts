import type { ModelTurn, ModelView } from '../../../src-shared/api/details.ts';
import { formatJson } from '../../../src-shared/json/format.ts';
import { type Exchange, hasWholePace } from '../../../src-shared/model/index.ts';
import type { Body } from '../decode/body.ts';
import { JsonValue } from '../decode/json-value.ts';
import { readPrompt } from '../decode/models/prompt.ts';
import { type Assembled, assembleReply } from '../decode/models/replies.ts';
import type { CaptureReader } from '../store/capture-reader.ts';

/** What the window is given of one conversation. */
const MAX_PARTS = 2000;
const MAX_CHARACTERS = 1_000_000;

export interface ModelBody {
  view: ModelView;
  assembled?: Assembled;
}

function replyView({ api, reply }: Assembled): ModelView {
  const { model, stopReason, error, tokens, parts } = reply;
  const choices = new Map<number, ModelTurn['parts']>();
  for (const { choice, fragments, ...part } of parts) {
    if (!choices.has(choice)) choices.set(choice, []);
    choices.get(choice)?.push(part);
  }
  const turns = Array.from(choices, ([choice, parts]) => ({
    role: choices.size > 1 ? `assistant, choice ${choice + 1}` : 'assistant',
    parts,
  }));
  return { api, model, stopReason, error, tokens, turns };
}

/**
 * A body as a conversation with a language model, if it is a request to one or a reply from one. `earlier` is
 * what a shorter version of a body that was `arriving` gave, and is used up.
 */
export function readModelBody(body: Body, arriving: boolean, earlier?: Assembled): ModelBody | undefined {
  if (body.kind !== 'json' && body.kind !== 'text') return undefined;
  // One message holds only a fragment of a reply.
  const assembled =
    body.side === 'response' && !body.textMessage
      ? (earlier?.resume?.(body.bytes, arriving) ?? assembleReply(body, arriving))
      : undefined;
  const view = body.side === 'request' ? readPrompt(body) : assembled && replyView(assembled);
  return view && { view, assembled };
}

/** The view with its tools' JSON laid out, and its end left out if it is too long to draw. */
export function forDisplay(view: ModelView): ModelView {
  const turns: ModelTurn[] = [];
  let room = MAX_CHARACTERS;
  let count = 0;
  for (const { role, parts } of view.turns) {
    const shown: ModelTurn = { role, parts: [] };
    turns.push(shown);
    count++;
    for (const part of parts) {
      const isJson = part.type.startsWith('tool') && JsonValue.of(Buffer.from(part.text)).valid;
      const text = isJson ? formatJson(part.text) : part.text;
      shown.parts.push({ ...part, text: text.slice(0, room) });
      room -= text.length;
      if (room < 0 || ++count > MAX_PARTS) break;
    }
    if (room < 0 || count > MAX_PARTS) return { ...view, turns, note: 'Only the start of the conversation is shown.' };
  }
  return { ...view, turns };
}

/** A streamed reply as text for a comparison, in which two streams that were cut up differently read the same. */
export function replyText(view: ModelView): string {
  const { api, model, stopReason, error, tokens = {}, turns, note } = forDisplay(view);
  const parts = turns.flatMap(({ role, parts }) =>
    parts.map(({ type, name, text }) => `[${[role, type, name].filter(Boolean).join(', ')}]\n${text}`),
  );
  const facts = [
    error && `Error: ${error}`,
    stopReason && `Stop reason: ${stopReason}`,
    ...Object.entries(tokens).map(([kind, count]) => `Tokens, ${kind}: ${count}`),
    note,
  ];
  const title = `[Assembled from a stream: ${[api, model].filter(Boolean).join(', ')}]`;
  return [title, ...parts, facts.filter(Boolean).join('\n')].join('\n\n');
}

/** Milliseconds from the request's start to the first output of a streamed reply, where the capture has the times. */
export function timeToFirstToken(
  reader: CaptureReader,
  exchange: Exchange,
  body: Body,
  assembled: Assembled,
): number | undefined {
  const index = assembled.reply.firstOutput;
  const event = index === undefined ? undefined : assembled.events[index];
  if (!event || !assembled.streamed) return undefined;
  if (event.data) {
    const [message] = reader.messages(exchange.id, index, 1);
    return message && Buffer.compare(message.data, event.data) === 0 ? message.at - exchange.startedAt : undefined;
  }
  const { pace, timings, source } = exchange;
  // Pauses are stored by their offsets in the bytes as they were sent.
  if (!timings.wait || body.codings?.length || (!pace && source === 'import')) return undefined;
  const [, end] = event.value.span;
  if (!hasWholePace(exchange) && !pace?.some(([offset]) => offset >= end)) return undefined;
  const afterHead = pace?.findLast(([offset]) => offset < end)?.[1] ?? 0;
  return timings.wait[0] + timings.wait[1] + afterHead;
}
