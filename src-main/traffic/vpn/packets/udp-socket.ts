import { createSocket, type Socket } from 'node:dgram';

/** A socket that is only ever given addresses. Node's own lookup would put off each send to the next tick. */
export function udpSocket(family: 4 | 6): Socket {
  return createSocket({ type: `udp${family}`, lookup: (address, _, done) => done(null, address, family) });
}

const LEAST_BUFFER = 256 * 1024;

/** Asks for kernel buffers that hold a burst. Linux gives what it allows; macOS refuses more, and is asked for half. */
export function widenBuffers(socket: Socket, bytes: number): void {
  try {
    socket.setRecvBufferSize(bytes);
    socket.setSendBufferSize(bytes);
  } catch {
    // The usual sizes work too, with more loss in bursts.
    if (bytes > LEAST_BUFFER) widenBuffers(socket, Math.floor(bytes / 2));
  }
}
