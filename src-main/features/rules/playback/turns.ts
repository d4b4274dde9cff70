import type { Exchange, Message } from '../../../../src-shared/model/index.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import type { CaptureReader } from '../../../capture/store/capture-reader.ts';

/** A message of the origin's, and how long after the one before it, from either side, it came. */
export type TimedMessage = Omit<Message, 'at'> & { delayMs: number };

/** A message from the client, and what the origin sent before the next. A conversation's first turn has no `prompt`. */
export interface Turn {
  prompt?: Message;
  replies: TimedMessage[];
}

/** When an exchange's response began, in epoch milliseconds. */
export function headArrivedAt({ startedAt, timings: { wait, receive } }: Exchange): number {
  return startedAt + (wait ? wait[0] + wait[1] : (receive?.[0] ?? 0));
}

/** The messages that passed in a WebSocket or an event stream, as turns. Pings are left out, as is a close by the client. */
export function readTurns(
  reader: CaptureReader,
  exchange: Exchange,
  limits: { messages: number; megabytes: number },
): [Turn, ...Turn[]] {
  let turn: Turn = { replies: [] };
  const turns: [Turn, ...Turn[]] = [turn];
  let [last, count, bytes] = [headArrivedAt(exchange), 0, 0];
  for (const message of reader.messages(exchange.id)) {
    const { at, from, type, data, size, dropped } = message;
    if (type === 'ping' || type === 'pong' || (dropped && from === 'origin')) continue;
    if (type === 'close' && from === 'client') break;
    if (from === 'origin' && data.length < size)
      throw new UserError('The capture holds only the start of one of its messages.');
    bytes += data.length;
    if (++count > limits.messages || bytes > limits.megabytes * 1024 * 1024) {
      throw new UserError(
        `It has over ${limits.messages.toLocaleString('en')} messages, or over ${limits.megabytes} MB of them.`,
      );
    }
    if (from === 'origin') turn.replies.push({ ...message, delayMs: Math.max(0, at - last) });
    else if (!message.injected) {
      turn = { prompt: message, replies: [] };
      turns.push(turn);
    }
    last = at;
    if (type === 'close') break;
  }
  return turns;
}
