import { createHash } from 'node:crypto';
import type { Conversation, ScheduledFrame } from '../streams/websocket-server.ts';
import type { Turn } from './turns.ts';

const keyOf = (data: Uint8Array): string => createHash('sha256').update(data).digest('base64');

/**
 * Plays the origin's side of a recorded WebSocket. A message gets the replies that followed the same message, in the order
 * recorded. One that was never recorded, as when it holds an id or a time, gets those of the first turn not yet played.
 */
export function replayTurns([greeting, ...turns]: readonly Turn[], timing: boolean): Conversation {
  const framesOf = (turn: Turn | undefined): ScheduledFrame[] =>
    (turn?.replies ?? []).map(({ type, data, delayMs }) => ({
      delayMs: timing ? delayMs : 0,
      make: () => ({ type: type === 'event' ? 'text' : type, data }),
    }));
  const unplayed = new Set(turns);
  /** The turns of each prompt, the earliest last. */
  const byPrompt = new Map<string, Turn[]>();
  for (const turn of [...turns].reverse()) {
    const key = keyOf(turn.prompt?.data ?? new Uint8Array());
    const same = byPrompt.get(key) ?? [];
    same.push(turn);
    byPrompt.set(key, same);
  }
  return {
    inTurn: true,
    greeting: framesOf(greeting),
    async replyTo({ data }) {
      const same = byPrompt.get(keyOf(data)) ?? [];
      let turn = same.at(-1);
      while (turn && same.length > 1 && !unplayed.has(turn)) {
        same.pop();
        turn = same.at(-1);
      }
      turn ??= unplayed.values().next().value;
      if (turn) unplayed.delete(turn);
      return turn && framesOf(turn);
    },
  };
}
