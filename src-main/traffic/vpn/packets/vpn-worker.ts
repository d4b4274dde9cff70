import type { Socket } from 'node:dgram';
import { once } from 'node:events';
import type { MessagePort } from 'node:worker_threads';
import { codeOf, messageOf, UserError } from '../../../../src-shared/user-error.ts';
import { type Job, serve } from '../../../base/workers/serve.ts';
import type { PeerConfig } from './messages.ts';
import { PacketLoop } from './packet-loop.ts';
import { udpSocket, widenBuffers } from './udp-socket.ts';

const SOCKET_BUFFER = 4 * 1024 * 1024;

async function bind(family: 4 | 6, port: number): Promise<Socket> {
  const socket = udpSocket(family);
  const listening = once(socket, 'listening');
  socket.bind(port, family === 6 ? '::' : '0.0.0.0');
  await listening.catch((error: unknown) => {
    socket.close();
    throw error;
  });
  return socket;
}

/** Listens on every address, in IPv6 too where the computer has it. */
async function listen(port: number): Promise<Socket> {
  try {
    return await bind(6, port).catch((error) =>
      codeOf(error) === 'EADDRINUSE' ? Promise.reject(error) : bind(4, port),
    );
  } catch (error) {
    const code = codeOf(error);
    if (code === 'EADDRINUSE') throw new UserError(`UDP port ${port} is in use by another program.`, 'port-in-use');
    if (code === 'EACCES')
      throw new UserError(`UDP port ${port} is reserved: this user may not listen on it.`, 'port-reserved');
    throw new UserError(`Cannot listen on UDP port ${port}: ${messageOf(error)}`, 'listen-failed');
  }
}

let loop: PacketLoop | undefined;

const functions = {
  setPeers: (peers: PeerConfig[]): void => loop?.setPeers(peers),

  /** Reports the port once it listens, and returns when it is told over `channel` to stop. */
  async run({ port, channel }: { port: number; channel: MessagePort }, job: Job<number>): Promise<void> {
    const socket = await listen(port);
    widenBuffers(socket, SOCKET_BUFFER);
    await new Promise<void>((stopped) => {
      loop = new PacketLoop(socket, channel, stopped);
      job.report(socket.address().port);
    });
    await once(socket.close(), 'close');
  },
};

export type VpnFunctions = typeof functions;

serve(functions);
