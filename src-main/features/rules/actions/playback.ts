import type { ActionOf } from '../../../../src-shared/rules/index.ts';
import { Body } from '../../../exchange/body.ts';
import type { Request, Response } from '../../../exchange/request.ts';
import type { AppliedRule } from '../applied-rule.ts';
import { readRequest, textOf } from '../messages/whole-body.ts';
import type { Pace } from '../playback/pace.ts';
import { Recording } from '../playback/recording.ts';
import { replayTurns } from '../playback/replay-websocket.ts';
import type { Step } from '../step.ts';
import { type TimedPiece, timedBody } from '../streams/timed-body.ts';
import { acceptWebSocket, asksForWebSocket } from '../streams/websocket-handshake.ts';
import { serveWebSocket } from '../streams/websocket-server.ts';
import { wait } from '../waiting.ts';

/** Cuts a body where it paused. A pace comes from a file, so its offsets are not trusted to rise. */
function piecesAt(bytes: Uint8Array, pace: Pace): TimedPiece[] {
  let end = 0;
  return [[0, 0], ...pace].map(([, atMs = 0], index) => {
    const start = end;
    end = Math.max(start, pace[index]?.[0] ?? bytes.length);
    const piece = bytes.subarray(start, end);
    return { atMs, bytes: () => piece };
  });
}

export function playback({ path, ignoreParams, timing = false }: ActionOf<'playback'>): Step {
  const recording = new Recording(path, ignoreParams);

  async function playResponse(id: number, { live }: AppliedRule): Promise<Response> {
    const { head, bytes, trailers, keepOpen, waitMs, pace } = await recording.response(id, timing);
    if (timing) await wait(waitMs, live);
    if (pace.length || keepOpen) return { head, body: timedBody(piecesAt(bytes, pace), live, { keepOpen, trailers }) };
    return { head, body: bytes.length || trailers ? Body.of(bytes, trailers) : undefined };
  }

  async function playWebSocket(id: number, applied: AppliedRule, { head }: Request): Promise<Response> {
    const { protocol, waitMs, turns } = await recording.webSocket(id);
    if (timing) await wait(waitMs, applied.live);
    return serveWebSocket(acceptWebSocket(head, protocol), replayTurns(turns, timing), applied);
  }

  return {
    ready: recording.ready,
    answersFor: (host) => recording.hasHost(host),
    reset: () => recording.rewind(),
    close: () => recording.close(),
    async answer(request, applied) {
      const id = await recording.next(request.head, async () => {
        const whole = request.body?.piped ? undefined : await readRequest(request);
        return whole && 'bytes' in whole ? textOf(whole) : undefined;
      });
      if (id === undefined) return undefined;
      applied.mark(`Played back exchange ${id} of ${path}.`);
      return asksForWebSocket(request.head) ? playWebSocket(id, applied, request) : playResponse(id, applied);
    },
  };
}
