import { createSocket, type Socket } from 'node:dgram';

/** A socket that is only ever given addresses. Node's own lookup would put off each send to the next tick. */
export function udpSocket(family: 4 | 6): Socket {
  return createSocket({ type: `udp${family}`, lookup: (address, _, done) => done(null, address, family) });
}

/** Asks for kernel buffers that hold a burst. The system may give less, or refuse. */
export function widenBuffers(socket: Socket, bytes: number): void {
  try {
    socket.setRecvBufferSize(bytes);
    socket.setSendBufferSize(bytes);
  } catch {
    // The usual sizes work, with more loss in bursts.
  }
}
