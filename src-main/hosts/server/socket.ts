import type { WebSocket } from 'ws';
import { openSession, type SessionEngine } from './session.ts';

/** An inspector this far behind on events is dropped. It reconnects and fetches what it missed. */
const MAX_UNSENT_EVENT_BYTES = 32 * 1024 * 1024;
/** Past this, no more calls are read until the answers have left. */
const MAX_UNSENT_BYTES = 8 * 1024 * 1024;
const UNSUPPORTED_DATA = 1003;

/** Serves the engine API on an accepted WebSocket. */
export function serveSocket(engine: SessionEngine, socket: WebSocket, attends: boolean): void {
  let unsentEventBytes = 0;
  const send: Parameters<typeof openSession>[1] = (frame, type) => {
    if (unsentEventBytes > MAX_UNSENT_EVENT_BYTES) return socket.terminate();
    const eventBytes = type === 'event' ? frame.length : 0;
    unsentEventBytes += eventBytes;
    socket.send(frame, () => {
      unsentEventBytes -= eventBytes;
      if (socket.isPaused && socket.bufferedAmount <= MAX_UNSENT_BYTES) socket.resume();
    });
    if (socket.bufferedAmount > MAX_UNSENT_BYTES) socket.pause();
  };
  const session = openSession(engine, send, attends);
  socket.on('message', (frame: Buffer) => {
    try {
      session.receive(frame);
    } catch {
      socket.close(UNSUPPORTED_DATA, 'Expected a call as MessagePack');
    }
  });
  socket.on('error', () => socket.terminate()).on('close', session.close);
}
