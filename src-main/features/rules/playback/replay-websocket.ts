import { createHash } from 'node:crypto';
import type { Conversation, Frame, ScheduledFrame } from '../streams/websocket-server.ts';
import { aroundId } from './message-id.ts';
import type { TimedMessage, Turn } from './turns.ts';

const hashOf = (data: Uint8Array | string): string => createHash('sha256').update(data).digest('base64');

/** What a message is looked up by: all of it, and then all but its id. */
function keysOf(message: Pick<TimedMessage, 'type' | 'data'>): string[] {
  const cut = aroundId(message);
  return [hashOf(message.data), ...(cut ? [`id ${hashOf(cut.before + cut.after)}`] : [])];
}

/**
 * Plays the origin's side of a recorded WebSocket. A message gets the replies that followed the same message, in the order
 * recorded. One that was never recorded, as when it holds a time, gets those of the first turn not yet played.
 */
export function replayTurns([greeting, ...turns]: readonly Turn[], timing: boolean): Conversation {
  /** The ids that the client gave in the recording, and those that it gives now. */
  const ids = new Map<string, string>();
  function frameOf(message: TimedMessage): Frame {
    const cut = ids.size > 0 ? aroundId(message) : undefined;
    const id = cut && ids.get(cut.id);
    const data = id ? Buffer.from(cut.before + id + cut.after) : message.data;
    return { type: message.type === 'event' ? 'text' : message.type, data };
  }
  const framesOf = (turn: Turn | undefined): ScheduledFrame[] =>
    (turn?.replies ?? []).map((message) => ({ delayMs: timing ? message.delayMs : 0, make: () => frameOf(message) }));
  const unplayed = new Set(turns);
  /** The turns of each prompt, the earliest last. */
  const byPrompt = new Map<string, Turn[]>();
  for (const turn of [...turns].reverse()) {
    for (const key of turn.prompt ? keysOf(turn.prompt) : []) {
      const same = byPrompt.get(key) ?? [];
      same.push(turn);
      byPrompt.set(key, same);
    }
  }
  return {
    inTurn: true,
    greeting: framesOf(greeting),
    async replyTo(message) {
      const same =
        keysOf(message)
          .map((key) => byPrompt.get(key))
          .find(Boolean) ?? [];
      let turn = same.at(-1);
      while (turn && same.length > 1 && !unplayed.has(turn)) {
        same.pop();
        turn = same.at(-1);
      }
      turn ??= unplayed.values().next().value;
      if (!turn) return undefined;
      unplayed.delete(turn);
      const [recorded, given] = [turn.prompt && aroundId(turn.prompt)?.id, aroundId(message)?.id];
      if (recorded && given) recorded === given ? ids.delete(recorded) : ids.set(recorded, given);
      return framesOf(turn);
    },
  };
}
