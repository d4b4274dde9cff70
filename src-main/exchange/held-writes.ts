import type { Transport } from './transport.ts';

/** How much may wait on a socket before its source is paused. Node's own 16 KB would pause at every TLS record. */
export const WRITE_ROOM = 512 * 1024;

let held = new Map<Transport, (() => void) | undefined>();

function releaseAll(): void {
  for (const socket of [...held.keys()]) releaseWrites(socket);
  // A release may have led to a write on another socket.
  if (held.size > 0) setImmediate(releaseAll);
  // V8 links each table that a map has outgrown to the next, so one map for ever would keep finished exchanges alive.
  else held = new Map();
}

/**
 * Holds a socket's writes until this turn of the event loop has read all that is ready. Waking a peer costs more than
 * relaying a small message, and writes that leave together wake it once.
 */
export function holdWrites(socket: Transport): void {
  if (held.has(socket)) return;
  if (held.size === 0) setImmediate(releaseAll);
  held.set(socket, undefined);
  socket.cork();
}

/** Lets held writes go now, as must be done before a socket is destroyed. */
export function releaseWrites(socket: Transport): void {
  const then = held.get(socket);
  if (!held.delete(socket)) return;
  socket.uncork();
  then?.();
}

/** Calls back once no write is held. There is room for one callback at a time. */
export function whenReleased(socket: Transport, then: () => void): void {
  if (held.has(socket)) held.set(socket, then);
  else then();
}

/** Whether more may be written. If not, `drain` will follow. */
export const hasRoom = (socket: Transport): boolean => socket.writableLength < WRITE_ROOM;
