import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type Server, STATUS_CODES } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import { WebSocketServer } from 'ws';
import { SOCKET_PROTOCOL } from '../../../src-shared/transport/frames.ts';
import { codeOf, messageOf, UserError } from '../../../src-shared/user-error.ts';
import type { Engine } from '../../engine/engine.ts';
import { refuseSharedPort } from '../../net/sockets/port-in-use.ts';
import { WebSocketUpgradesOnly } from '../../wire/http1/websocket-upgrades.ts';
import { checkedUrl, checkToken, notTheProxy, Refusal } from './guard.ts';
import { INSPECTOR_FOLDER } from './inspector-files.ts';
import { Resumption } from './resumption.ts';
import { respond, statusOf } from './routes.ts';
import { serveSocket } from './socket.ts';
import { Transfers } from './transfers.ts';

const USUAL_PORT = 8889;
const MAX_FRAME_BYTES = 256 * 1024 * 1024;

export interface ApiServer {
  /** As `http://127.0.0.1:8889/#token=…`. */
  inspector: string;
  /** As `http://127.0.0.1:8889/api`. */
  api: string;
  token: string;
  close(): Promise<void>;
}

export interface ApiServerOptions {
  /** 0 picks a free one. Without it: 8889, or a free one if that is taken. */
  port?: number;
  inspectorFolder?: string;
}

async function listen(server: Server, port: number | undefined): Promise<number> {
  try {
    await refuseSharedPort(port ?? USUAL_PORT);
    await once(server.listen(port ?? USUAL_PORT, '127.0.0.1'), 'listening');
    return (server.address() as AddressInfo).port;
  } catch (cause) {
    if (port === undefined) return listen(server, 0);
    const inUse = codeOf(cause) === 'EADDRINUSE';
    const fault = inUse ? 'is in use by another program' : `cannot be used (${messageOf(cause)})`;
    const message = `Port ${port}, for the inspector and the API, ${fault}. Choose another with --ui-port.`;
    throw new UserError(message, inUse ? 'port-in-use' : 'invalid', { cause });
  }
}

function refuse(socket: Duplex, error: unknown): void {
  const status = statusOf(error);
  const reply = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\n\r\n${messageOf(error)}\n`;
  socket.end(reply, () => socket.destroy());
}

/** Serves the inspector and the API on loopback, with a new token. */
export async function startApiServer(engine: Engine, options: ApiServerOptions = {}): Promise<ApiServer> {
  const token = randomBytes(24).toString('hex');
  const transfers = new Transfers();
  const resumption = new Resumption(engine.core.options.dataDir);
  const site = { engine, token, resumption, transfers, inspectorFolder: options.inspectorFolder ?? INSPECTOR_FOLDER };
  const sockets = new WebSocketServer({
    noServer: true,
    maxPayload: MAX_FRAME_BYTES,
    handleProtocols: () => SOCKET_PROTOCOL,
  });
  // An upload of gigabytes may take longer than Node allows a request by default.
  const server = createServer({ requestTimeout: 0, IncomingMessage: WebSocketUpgradesOnly }, (request, response) =>
    respond(site, request, response),
  );
  server.on('upgrade', (request, socket, head) => {
    socket.on('error', () => socket.destroy());
    try {
      const { pathname, searchParams } = checkedUrl(request);
      checkToken(request, token);
      if (pathname !== '/api/socket') throw new Refusal(404, 'The WebSocket is at /api/socket.');
      // An inspector is a page, and offers the subprotocol since it can send its token no other way.
      const attends = 'sec-websocket-protocol' in request.headers || searchParams.get('attend') === 'true';
      sockets.handleUpgrade(request, socket, head, (accepted) => serveSocket(engine, accepted, attends));
    } catch (error) {
      refuse(socket, error);
    }
  });
  server.on('connect', (_, socket) => {
    socket.on('error', () => socket.destroy());
    refuse(socket, notTheProxy());
  });

  const port = await listen(server, options.port);
  engine.core.apiPorts.add(port);
  return {
    inspector: `http://127.0.0.1:${port}/#token=${token}`,
    api: `http://127.0.0.1:${port}/api`,
    token,
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      for (const socket of sockets.clients) socket.terminate();
      server.closeAllConnections();
      await closed;
      engine.core.apiPorts.delete(port);
      await transfers.close();
    },
  };
}
