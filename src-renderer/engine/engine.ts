import type { EngineApi } from '../../src-shared/api/index.ts';
import { decodeFrame, type EngineFrame, encodeFrame } from '../../src-shared/transport/frames.ts';
import { UserError } from '../../src-shared/user-error.ts';
import { useConnection } from './connection.ts';
import { desktop } from './desktop.ts';
import { linkOverIpc, linkOverWebSocket, type Send } from './links.ts';

type Listener = (event: unknown) => void;

const waiting = new Map<number, { resolve(result: unknown): void; reject(error: Error): void }>();
const listeners = new Map<string, Set<Listener>>();
/** Calls made before the first connection. */
const unsent: Uint8Array<ArrayBuffer>[] = [];
let lastId = 0;
let send: Send | undefined;

const disconnected = () => new UserError('The inspector is not connected to Tapline.', 'disconnected');

function receive(bytes: Uint8Array): void {
  const frame = decodeFrame(bytes) as EngineFrame;
  if (frame.type === 'event') {
    for (const listener of [...(listeners.get(frame.name) ?? [])]) {
      try {
        listener(frame.event);
      } catch (error) {
        reportError(error);
      }
    }
    return;
  }
  const caller = waiting.get(frame.id);
  waiting.delete(frame.id);
  if (frame.type === 'result') caller?.resolve(frame.result);
  else caller?.reject(new UserError(frame.message, frame.code));
}

function link(): Send {
  send ??= desktop ? linkOverIpc(desktop, receive) : linkOverWebSocket(receive);
  return send;
}

useConnection.subscribe(({ status }) => {
  const frames = unsent.splice(0);
  if (status === 'connected') {
    for (const frame of frames) link()(frame);
  } else {
    for (const caller of waiting.values()) caller.reject(disconnected());
    waiting.clear();
  }
});

function call(name: string, input?: unknown): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const sendNow = link();
    const { status } = useConnection.getState();
    if (status === 'disconnected' || status === 'refused') throw disconnected();
    const id = ++lastId;
    const frame = encodeFrame({ id, name, input });
    waiting.set(id, { resolve, reject });
    if (status === 'connected') sendNow(frame);
    else unsent.push(frame);
  });
}

function on(name: string, listener: Listener): () => void {
  link();
  const named = listeners.get(name) ?? new Set();
  listeners.set(name, named.add(listener));
  return () => named.delete(listener);
}

/** The engine, over IPC in the desktop window and over a WebSocket in a browser. A failed call throws a `UserError`. */
export const engine = { call, on } as EngineApi;
