import { EventEmitter, once } from 'node:events';
import { WebSocket } from 'ws';
import type { EngineApi } from '../../src-shared/api/index.ts';
import { decodeFrame, type EngineFrame, encodeFrame } from '../../src-shared/transport/frames.ts';
import { UserError } from '../../src-shared/user-error.ts';

/** The engine API of a running Tapline. It connects at its first use, and from then on counts as an inspector. */
export function apiClient({ api, token }: { api: string; token: string }): EngineApi {
  const events = new EventEmitter();
  const waiting = new Map<number, { resolve(result: unknown): void; reject(error: Error): void }>();
  let opened: Promise<WebSocket> | undefined;
  let lastId = 0;

  async function open(): Promise<WebSocket> {
    const socket = new WebSocket(`${api.replace('http', 'ws')}/socket?attend=true`, {
      headers: { authorization: `Bearer ${token}` },
    });
    socket.on('message', (bytes: Buffer) => {
      const frame = decodeFrame(bytes) as EngineFrame;
      if (frame.type === 'event') events.emit(frame.name, frame.event);
      else if (frame.type === 'result') waiting.get(frame.id)?.resolve(frame.result);
      else waiting.get(frame.id)?.reject(new UserError(frame.message, frame.code));
    });
    socket.on('close', () => {
      for (const caller of waiting.values()) caller.reject(new Error('Tapline closed the connection.'));
    });
    await once(
      socket.on('error', () => {}),
      'open',
    );
    return socket;
  }

  return {
    async call(name: string, input?: unknown) {
      opened ??= open();
      const id = ++lastId;
      (await opened).send(encodeFrame({ id, name, input }));
      return new Promise((resolve, reject) => waiting.set(id, { resolve, reject })).finally(() => waiting.delete(id));
    },
    on(name: string, listener: (event: unknown) => void) {
      opened ??= open();
      events.on(name, listener);
      return () => events.off(name, listener);
    },
  } as EngineApi;
}
