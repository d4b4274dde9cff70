import { createSocket } from 'node:dgram';
import dns from 'node:dns';
import { once } from 'node:events';
import { connect, isIP } from 'node:net';
import { type Endpoint, parseAuthority } from '../../../src-shared/model/index.ts';
import { DNS_PORT, framed, isTruncated, unframed } from '../../wire/dns/messages.ts';

const WAIT_MS = 2000;
const MAX_SERVERS = 3;

async function overUdp({ host, port }: Endpoint, query: Buffer): Promise<Buffer> {
  const socket = createSocket(isIP(host) === 6 ? 'udp6' : 'udp4').unref();
  try {
    socket.on('connect', () => socket.send(query)).connect(port, host);
    return (await once(socket, 'message', { signal: AbortSignal.timeout(WAIT_MS) }))[0];
  } finally {
    socket.close();
  }
}

async function overTcp(server: Endpoint, query: Buffer): Promise<Buffer | undefined> {
  const socket = connect({ ...server, signal: AbortSignal.timeout(WAIT_MS) });
  socket.write(framed(query));
  for await (const reply of unframed(socket)) return reply;
  return undefined;
}

/** Passes a query to this computer's DNS servers, and gives the first reply as it came. */
export async function forwardQuery(query: Buffer): Promise<Buffer | undefined> {
  const answers = (reply?: Buffer): reply is Buffer =>
    reply !== undefined && reply.length >= 12 && reply.readUInt16BE(0) === query.readUInt16BE(0);
  for (const text of dns.getServers().slice(0, MAX_SERVERS)) {
    const server = isIP(text) ? { host: text, port: DNS_PORT } : parseAuthority(text, DNS_PORT);
    if (!server) continue;
    let reply = await overUdp(server, query).catch(() => undefined);
    if (answers(reply) && isTruncated(reply)) reply = await overTcp(server, query).catch(() => undefined);
    if (answers(reply)) return reply;
  }
  return undefined;
}
