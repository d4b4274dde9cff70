import { connect } from 'node:net';

/** Loopback accepts at once. Windows takes seconds to refuse, so silence counts as a refusal. */
const WAIT_MS = 200;

/**
 * Throws `EADDRINUSE` if a server already answers on this port of 127.0.0.1. On macOS and Windows a listener on
 * 127.0.0.1 and one on 0.0.0.0 can share a port, so a bind that succeeds does not show that the port was free.
 */
export async function refuseSharedPort(port: number, platform = process.platform): Promise<void> {
  if (port === 0 || platform === 'linux') return;
  const socket = connect({ host: '127.0.0.1', port, timeout: WAIT_MS });
  const answered = await new Promise<boolean>((resolve) => {
    socket.on('connect', () => resolve(true));
    for (const event of ['error', 'timeout']) socket.on(event, () => resolve(false));
  });
  socket.destroy();
  if (answered) throw Object.assign(new Error(`Port ${port} is in use.`), { code: 'EADDRINUSE' });
}
