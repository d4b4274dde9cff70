import { SocketAddress } from 'node:net';
import type { Endpoint } from '../../../src-shared/model/index.ts';

export const SOCKS5 = 5;

const METHODS = { none: 0, password: 2, unacceptable: 0xff };
const ADDRESS_TYPES = { ipv4: 1, name: 3, ipv6: 4 };
const CONNECT = 1;
const REPLIES = { granted: 0, failed: 1, forbidden: 2, badCommand: 7, badAddress: 8 };

/** The bound address in it is all zeros: nothing has been dialled yet. */
export const socksReply = (code: keyof typeof REPLIES): Buffer =>
  Buffer.from([SOCKS5, REPLIES[code], 0, ADDRESS_TYPES.ipv4, 0, 0, 0, 0, 0, 0]);

/** A target, or why there is none, in a sentence. */
export type SocksOutcome = { target: Endpoint } | { fault: string; code: 'refused' | 'bad-request' };

/** Yields how many bytes it needs next, and is given them. */
type Reading<Result> = Generator<number, Result, Buffer>;

function* counted(): Reading<Buffer> {
  const [length = 0] = yield 1;
  return yield length;
}

function* readHost(type: number | undefined): Reading<string | undefined> {
  if (type === ADDRESS_TYPES.ipv4) return (yield 4).join('.');
  if (type === ADDRESS_TYPES.name) return (yield* counted()).toString('latin1').replace(/^\[(.*)\]$/, '$1');
  if (type !== ADDRESS_TYPES.ipv6) return undefined;
  const groups = (yield 16).toString('hex').replace(/.{4}(?!$)/g, '$&:');
  return new SocketAddress({ address: groups, family: 'ipv6' }).address;
}

/**
 * The server's side of RFC 1928 and RFC 1929, with no I/O in it, up to the reply that grants the request. With
 * `isPassword`, the client must give one.
 */
export function* socks5Handshake(
  send: (bytes: Buffer) => void,
  isPassword?: (given: string) => boolean,
): Reading<SocksOutcome> {
  const refuse = (reply: Buffer, fault: string, code: 'refused' | 'bad-request' = 'bad-request'): SocksOutcome => {
    send(reply);
    return { fault, code };
  };
  yield 1;
  const offered = yield* counted();
  const method = [...(isPassword ? [] : [METHODS.none]), METHODS.password].find((one) => offered.includes(one));
  if (method === undefined) {
    const fault = isPassword ? 'gave no password' : 'offered no way of signing in that Tapline knows';
    return refuse(Buffer.from([SOCKS5, METHODS.unacceptable]), `The SOCKS client ${fault}.`, 'refused');
  }
  send(Buffer.from([SOCKS5, method]));
  if (method === METHODS.password) {
    yield 1;
    yield* counted();
    const password = (yield* counted()).toString();
    if (isPassword?.(password) === false)
      return refuse(Buffer.from([1, 1]), 'The SOCKS client gave the wrong password.', 'refused');
    send(Buffer.from([1, 0]));
  }

  const [version, command, , type] = yield 4;
  if (version !== SOCKS5) return refuse(socksReply('failed'), 'The SOCKS request cannot be read.');
  const host = yield* readHost(type);
  if (host === undefined) return refuse(socksReply('badAddress'), `SOCKS has no address of type ${type}.`);
  const port = (yield 2).readUInt16BE();
  if (command !== CONNECT)
    return refuse(socksReply('badCommand'), 'The SOCKS client asked for BIND or UDP, and Tapline offers only CONNECT.');
  if (port === 0 || !/^[^\0- /@[\]]+$/.test(host))
    return refuse(socksReply('failed'), 'The SOCKS request does not name a host and port.');
  return { target: { host, port } };
}
