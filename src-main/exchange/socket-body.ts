import { Body, type BodySink } from './body.ts';
import { clientGaveUp, ExchangeError, interrupted } from './exchange-error.ts';
import { hasRoom, holdWrites } from './held-writes.ts';
import type { LiveConnection } from './live-connection.ts';

/** Breaks a connection as an error asks, after what was already written to it. */
export function breakOff(connection: LiveConnection, error: ExchangeError): void {
  if (connection.closed) return;
  const { socket } = connection;
  if (error.details.abort !== 'reset') connection.close(error.side);
  else if (socket.writableLength === 0 || !socket.writable || error.side === 'tapline') connection.reset(error.side);
  else socket.write('', () => connection.reset(error.side));
}

/** The failure of a connection that closed under an exchange. */
export function lossOf({ record }: LiveConnection, when: string): ExchangeError {
  if (record.closedBy === 'tapline') return interrupted();
  const [verb, abort] = record.reset ? (['reset', 'reset'] as const) : (['closed', 'close'] as const);
  if (record.closedBy === 'client' || record.side === 'client')
    return clientGaveUp(`${verb} the connection${when}`, abort);
  return new ExchangeError(
    record.reset ? 'origin-reset' : 'origin-closed',
    'origin',
    `The origin ${verb} the connection${when}.`,
    { abort },
  );
}

/** Everything that a connection sends from now on, after the bytes that were already taken from it. */
export function readSocket(connection: LiveConnection, taken: readonly Buffer[] = []): Body {
  const { socket } = connection;
  const body = new Body({ resume: () => socket.resume(), cancel: (error) => breakOff(connection, error) });
  for (const bytes of taken) body.write(bytes);
  if (connection.peerEnded) body.end();
  socket.on('data', (bytes: Buffer) => body.write(bytes) || socket.pause()).on('end', () => body.end());
  connection.onClose(() => body.abort(lossOf(connection, '')));
  socket.resume();
  return body;
}

/** Writes a body to a connection with no framing. Its end is a half-close. */
export function writeSocket(connection: LiveConnection, body: Body, done?: (error?: ExchangeError) => void): void {
  const { socket } = connection;
  const sink: BodySink = {
    write(bytes) {
      if (!socket.writable) return true;
      holdWrites(socket);
      socket.write(bytes);
      return hasRoom(socket);
    },
    end() {
      connection.record.closedBy ??= connection.record.side === 'client' ? 'origin' : 'client';
      socket.end();
      done?.();
    },
    abort(error) {
      breakOff(connection, error);
      done?.(error);
    },
  };
  socket.on('drain', () => body.resume());
  body.pipe(sink);
  connection.onClose(() => body.cancel(lossOf(connection, '')));
}
