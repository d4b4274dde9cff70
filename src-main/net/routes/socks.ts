import { isIP, isIPv4 } from 'node:net';
import type { Offer } from '../auth/offers.ts';
import { addressBytes } from '../sockets/addresses.ts';
import { type Handshake, proxyFault, readReply, tunnelRefused } from './handshake.ts';
import type { UpstreamProxy } from './route.ts';

const LOGIN: Offer[] = [{ scheme: 'basic', realm: 'SOCKS5' }];
const [NO_LOGIN, PASSWORD] = [0, 2];
const [IPV4, NAME, IPV6] = [1, 3, 4];

/** RFC 1928 section 6, from code 1. */
const REASONS = [
  'it reports a general failure',
  'its rules forbid it',
  'the network cannot be reached',
  'the host cannot be found or reached',
  'the connection was refused',
  'the attempt timed out',
  'it does not support CONNECT',
  'it does not support that kind of address',
];

const portBytes = (port: number): number[] => [port >> 8, port & 0xff];

function counted(text: string, what: string, proxy: UpstreamProxy): number[] {
  const bytes = Buffer.from(text);
  if (bytes.length > 255) throw proxyFault(proxy, `cannot be given a ${what} of more than 255 bytes`);
  return [bytes.length, ...bytes];
}

function replyLength([, code, , kind, nameLength]: Buffer): number | undefined {
  if (code) return 2;
  if (nameLength === undefined) return undefined;
  return 6 + (kind === NAME ? 1 + nameLength : kind === IPV6 ? 16 : 4);
}

/** RFC 1928, with RFC 1929's password. A name goes to the proxy unresolved. */
export const socks5: Handshake = async (socket, proxy, destination, negotiation) => {
  const ask = (bytes: number[], measure: (reply: Buffer) => number | undefined = () => 2): Promise<Buffer> => {
    socket.write(Buffer.from(bytes));
    return readReply(socket, proxy, measure);
  };
  const [version, method] = await ask([5, 2, NO_LOGIN, PASSWORD]);
  if (version !== 5) throw proxyFault(proxy, 'did not answer in SOCKS5', 'It may be an HTTP proxy.');
  if (method === PASSWORD) {
    const login = negotiation.answer?.credentials;
    if (!login) return LOGIN;
    const [, status] = await ask([
      1,
      ...counted(login.username, 'user name', proxy),
      ...counted(login.password, 'password', proxy),
    ]);
    if (status !== 0) return LOGIN;
    negotiation.accepted();
  } else if (method !== NO_LOGIN) throw tunnelRefused(proxy, destination, 'it wants a login other than a password');

  const { host, port } = destination;
  const address = isIP(host)
    ? [isIPv4(host) ? IPV4 : IPV6, ...addressBytes(host)]
    : [NAME, ...counted(host, 'host name', proxy)];
  const [, code] = await ask([5, 1, 0, ...address, ...portBytes(port)], replyLength);
  if (code) throw tunnelRefused(proxy, destination, REASONS[code - 1] ?? `it answered with code ${code}`);
  return undefined;
};

/** SOCKS4, and for a name 4a, which marks it with the address 0.0.0.1. */
export const socks4: Handshake = async (socket, proxy, destination) => {
  const { host, port } = destination;
  const fields = [proxy.login?.username ?? '', ...(isIPv4(host) ? [] : [host])];
  const address = addressBytes(isIPv4(host) ? host : '0.0.0.1');
  socket.write(Buffer.from([4, 1, ...portBytes(port), ...address, ...Buffer.from(`${fields.join('\0')}\0`)]));
  const [version, code] = await readReply(socket, proxy, ([first]) => (first === 0 ? 8 : 1));
  if (version !== 0) throw proxyFault(proxy, 'did not answer in SOCKS4', 'It may be a SOCKS5 proxy.');
  if (code !== 0x5a) throw tunnelRefused(proxy, destination, `it answered with code ${code}`);
  return undefined;
};
