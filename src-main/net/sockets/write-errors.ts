import type { LiveConnection } from '../../exchange/live-connection.ts';

type Callback = (error?: Error | null) => void;

const tolerant = new WeakSet<LiveConnection>();

/**
 * Keeps a connection readable after a write to it fails. An origin that refuses an upload often replies and closes
 * at once; Node would destroy the socket at the failed write, with the reply still unread. Reading then meets the
 * close or the reset, so the failure is not lost.
 */
export function readOnAfterWriteErrors(connection: LiveConnection): void {
  if (tolerant.has(connection)) return;
  tolerant.add(connection);
  const { socket } = connection;
  const noting =
    (done: Callback): Callback =>
    (error) => {
      if (error) connection.noteError(error);
      done();
    };
  const write = socket._write.bind(socket);
  const writev = socket._writev?.bind(socket);
  socket._write = (chunk, encoding, done) => write(chunk, encoding, noting(done));
  if (writev) socket._writev = (chunks, done) => writev(chunks, noting(done));
}
