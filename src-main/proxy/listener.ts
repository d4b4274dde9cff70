import { once } from 'node:events';
import { createServer, type Server } from 'node:net';
import { codeOf, messageOf, UserError } from '../../src-shared/user-error.ts';
import { LiveConnection } from '../pipeline/live-connection.ts';
import type { Relay } from './relay.ts';

const BACKLOG = 4096;

export interface Listener {
  readonly port: number;
  /** Stops accepting. Connections that are open stay so. */
  close(): void;
}

function listenError(port: number, error: unknown): UserError {
  const code = codeOf(error);
  if (code === 'EADDRINUSE') return new UserError(`Port ${port} is in use by another program.`, 'port-in-use');
  if (code === 'EACCES')
    return new UserError(`Port ${port} is reserved: this user may not listen on it.`, 'port-reserved');
  return new UserError(`Cannot listen on port ${port}: ${messageOf(error)}`, 'listen-failed');
}

/** The client connections that are open, across every listener. */
export class Clients {
  readonly open = new Set<LiveConnection>();

  constructor(private readonly relay: Relay) {}

  /** Accepts connections and hands each to `serve`. Rejects with a `UserError` if the port cannot be had. */
  async listen(host: string, wanted: number, serve: (client: LiveConnection) => Promise<void>): Promise<Listener> {
    const { core, recorder, dialer } = this.relay;
    const server = createServer(
      { allowHalfOpen: true, noDelay: true, keepAlive: true, keepAliveInitialDelay: 60_000 },
      (socket) => {
        const client = new LiveConnection(recorder, 'client');
        client.adopt(socket);
        this.open.add(client);
        client.onClose(() => this.open.delete(client));
        serve(client).catch(() => client.reset('tapline'));
      },
    );
    const port = await bind(server, host, wanted);
    server.on('error', (error) => core.notify('warning', `A connection could not be accepted: ${error.message}`));
    dialer.ownPorts.add(port);
    return {
      port,
      close() {
        dialer.ownPorts.delete(port);
        server.close();
      },
    };
  }

  closeAll(): void {
    for (const client of this.open) client.reset('tapline');
  }
}

async function bind(server: Server, host: string, port: number): Promise<number> {
  try {
    await once(server.listen({ host, port, backlog: BACKLOG }), 'listening');
  } catch (error) {
    throw listenError(port, error);
  }
  const address = server.address();
  return address instanceof Object ? address.port : port;
}

/** A port near one that is taken, to offer in its place. */
export async function freePortAfter(host: string, taken: number): Promise<number | undefined> {
  const first = Math.max(taken + 1, 1024);
  for (let port = first; port < Math.min(first + 50, 65_536); port++) {
    const server = createServer();
    if (await bind(server, host, port).catch(() => undefined)) {
      await once(server.close(), 'close');
      return port;
    }
  }
  return undefined;
}
