import { once } from 'node:events';
import { createServer, type Server, type Socket } from 'node:net';
import { codeOf, messageOf, UserError } from '../../../src-shared/user-error.ts';
import { refuseSharedPort } from '../../net/sockets/port-in-use.ts';
import type { Relay } from './relay.ts';

const BACKLOG = 4096;
const SOCKETS = { allowHalfOpen: true, noDelay: true, keepAlive: true, keepAliveInitialDelay: 60_000 };

export const LOOPBACK = '127.0.0.1';

function listenError(port: number, error: unknown): UserError {
  const code = codeOf(error);
  if (code === 'EADDRINUSE') return new UserError(`Port ${port} is in use by another program.`, 'port-in-use');
  if (code === 'EACCES')
    return new UserError(`Port ${port} is reserved: this user may not listen on it.`, 'port-reserved');
  return new UserError(`Cannot listen on port ${port}: ${messageOf(error)}`, 'listen-failed');
}

async function bind(server: Server, host: string, port: number, first = true): Promise<number> {
  try {
    if (first) await refuseSharedPort(port);
    await once(server.listen({ host, port, backlog: BACKLOG, ipv6Only: host.includes(':') }), 'listening');
  } catch (error) {
    throw listenError(port, error);
  }
  const address = server.address();
  return address instanceof Object ? address.port : port;
}

/** One port, on loopback or on every address, in IPv4 and, where the computer has it, IPv6. */
export class Listener {
  #servers: Server[] = [];
  #port: number;
  #lan = false;

  /** Port 0 picks a free one. */
  constructor(
    private readonly relay: Relay,
    port: number,
    private readonly accept: (socket: Socket) => void,
  ) {
    this.#port = port;
  }

  get port(): number {
    return this.#port;
  }

  get url(): string {
    return `http://${LOOPBACK}:${this.#port}`;
  }

  /** Listens, or changes whom it listens to. If the port cannot be had, it stays as it was and throws a `UserError`. */
  async open(lan: boolean): Promise<this> {
    const wasOpen = this.#servers.length > 0;
    if (wasOpen && lan === this.#lan) return this;
    // Linux will not bind every address beside loopback, even for one process.
    this.close();
    try {
      await this.#bind(lan);
    } catch (error) {
      if (wasOpen) await this.#bind(this.#lan);
      throw error;
    }
    return this;
  }

  /** Stops accepting. Connections that are open stay so. */
  close(): void {
    if (this.#servers.length) this.relay.dialer.ownPorts.delete(this.#port);
    for (const server of this.#servers.splice(0)) server.close();
  }

  async #bind(lan: boolean): Promise<void> {
    const listen = async (host: string): Promise<void> => {
      const server = createServer(SOCKETS, this.accept);
      this.#port = await bind(server, host, this.#port, this.#servers.length === 0);
      server.on('error', ({ message }) =>
        this.relay.core.notify('warning', `A connection could not be accepted: ${message}`),
      );
      this.#servers.push(server);
    };
    await listen(lan ? '0.0.0.0' : LOOPBACK);
    this.#lan = lan;
    this.relay.dialer.ownPorts.add(this.#port);
    // Where 127.0.0.1 can be bound beside 0.0.0.0, a later program that did so would get the local traffic.
    if (lan && process.platform !== 'linux') await listen(LOOPBACK).catch(() => {});
    await listen(lan ? '::' : '::1').catch(() => {});
  }
}

/** A port near one that is taken, to offer in its place. */
export async function freePortAfter(taken: number): Promise<number | undefined> {
  const first = Math.max(taken + 1, 1024);
  for (let port = first; port < Math.min(first + 50, 65_536); port++) {
    const server = createServer();
    if (await bind(server, LOOPBACK, port).catch(() => undefined)) {
      await once(server.close(), 'close');
      return port;
    }
  }
  return undefined;
}
