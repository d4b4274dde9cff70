import { setMaxListeners } from 'node:events';
import { z } from 'zod';
import { decodeFrame, type EngineFrame, encodeFrame } from '../../../src-shared/transport/frames.ts';
import { codeOf, messageOf, UserError } from '../../../src-shared/user-error.ts';
import { withoutTemporaryPaths } from '../../base/files/temporary-folder.ts';
import type { Engine } from '../../engine/engine.ts';

const callFrame = z.object({ id: z.number(), name: z.string(), input: z.unknown().optional() });

export type SessionEngine = Pick<Engine, 'invoke' | 'onAny' | 'attend' | 'core'>;

export interface Session {
  /** Runs the call that a frame holds. Throws if it holds none. */
  receive(frame: Uint8Array): void;
  close(): void;
}

/** A program that makes one of these calls means to answer what waits. */
const ANSWERING = /^(prompts|breakpoints)\./;

/**
 * Serves one connected client, over any transport: answers its calls and sends it the engine's events.
 * Prompts and breakpoints wait only for one that `attends`, as an inspector does, or that asks about them.
 */
export function openSession(
  engine: SessionEngine,
  send: (frame: Uint8Array, type: EngineFrame['type']) => void,
  attends = true,
): Session {
  let open = true;
  const post = (frame: EngineFrame): void => {
    if (open) send(encodeFrame(frame), frame.type);
  };
  let leave = attends ? engine.attend() : undefined;
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);
  const stopListening = engine.onAny((name, event) => post({ type: 'event', name, event }));

  async function answer({ id, name, input }: z.infer<typeof callFrame>): Promise<void> {
    if (open && ANSWERING.test(name)) leave ??= engine.attend();
    try {
      post({ type: 'result', id, result: await engine.invoke(name, input, closing.signal) });
    } catch (error) {
      if (open && error instanceof Error && !(error instanceof UserError)) {
        engine.core.options.log?.(`${name} failed: ${error.stack}`);
      }
      post({ type: 'error', id, message: withoutTemporaryPaths(messageOf(error)), code: codeOf(error) ?? 'internal' });
    }
  }

  return {
    receive: (frame) => void answer(callFrame.parse(decodeFrame(frame))),
    close() {
      open = false;
      stopListening();
      closing.abort();
      leave?.();
    },
  };
}
