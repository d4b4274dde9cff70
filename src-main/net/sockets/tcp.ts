import { connect, isIP, type LookupFunction, type Socket } from 'node:net';
import { type Endpoint, formatAuthority } from '../../../src-shared/model/index.ts';
import { codeOf } from '../../../src-shared/user-error.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import type { SocketOwner } from './socket-owner.ts';
import { lookUpWith, systemLookup } from './system-lookup.ts';

/** RFC 8305's delay before the next address is tried beside a slow one. */
const STAGGER_MS = 250;
const KEEP_ALIVE_MS = 60_000;
/** macOS reports a denied Local Network permission as EHOSTUNREACH. */
const UNREACHABLE_HINT =
  process.platform === 'darwin'
    ? 'If it is on your local network, allow Tapline, or the terminal that started it, under System Settings › Privacy & Security › Local Network.'
    : 'Check that it is switched on, and on a network that this computer can reach.';

/** A name's addresses, from `lookup` or else the system. Rejects with an `ExchangeError`. */
export function resolveHost(host: string, lookup?: LookupFunction): Promise<string[]> {
  return (lookup ? lookUpWith(lookup, host) : systemLookup(host)).catch((cause: unknown) => {
    const unanswered = codeOf(cause) === 'EAI_AGAIN';
    throw new ExchangeError(
      'dns-failed',
      'origin',
      unanswered ? `No DNS server answered for ${host}.` : `The name ${host} could not be resolved.`,
      {
        hint: unanswered
          ? "Check this computer's network connection."
          : 'Check its spelling. Names are resolved on this computer, not on the device.',
        phase: 'dns',
        cause,
      },
    );
  });
}

/** Takes IPv4 and IPv6 addresses in turn, starting with the resolver's first. */
function interleave(addresses: string[]): string[] {
  const family = isIP(addresses[0] ?? '');
  const others = addresses.filter((address) => isIP(address) !== family);
  return [
    ...addresses.filter((address) => isIP(address) === family).flatMap((address) => [address, ...others.splice(0, 1)]),
    ...others,
  ];
}

function connectFailure(endpoint: Endpoint, errors: Error[]): ExchangeError {
  const name = formatAuthority(endpoint);
  const cause = errors.find((error) => codeOf(error) === 'ECONNREFUSED') ?? errors[0];
  const details = { phase: 'connect', cause } as const;
  switch (codeOf(cause)) {
    case 'ECONNREFUSED':
    case 'ECONNRESET':
      return new ExchangeError('connect-refused', 'origin', `${name} refused the connection.`, {
        ...details,
        hint: 'Check that the server is running, and on that port.',
      });
    case 'ETIMEDOUT':
      return new ExchangeError('connect-timeout', 'origin', `${name} did not answer the attempt to connect.`, details);
    case 'EMFILE':
    case 'ENFILE':
      return new ExchangeError(
        'internal',
        'tapline',
        `Tapline could not connect to ${name}: it has too many sockets open.`,
        details,
      );
    default:
      return new ExchangeError(
        'connect-unreachable',
        'origin',
        `${name} cannot be reached from this computer (${codeOf(cause)}).`,
        { ...details, hint: codeOf(cause) === 'EHOSTUNREACH' ? UNREACHABLE_HINT : undefined },
      );
  }
}

/** The first address to accept. Unlike Node's `autoSelectFamily`, it does not abandon a slow attempt for the next. */
function race(connection: SocketOwner, endpoint: Endpoint, addresses: string[]): Promise<Socket> {
  return new Promise((done, fail) => {
    const waiting = interleave(addresses);
    const attempts = new Set<Socket>();
    const errors: Error[] = [];
    let timer: NodeJS.Timeout | undefined;
    const stop = (): void => {
      clearTimeout(timer);
      waiting.length = 0;
      for (const attempt of attempts) attempt.destroy();
    };
    const attemptNext = (): void => {
      clearTimeout(timer);
      const host = waiting.shift();
      if (host === undefined) return void (attempts.size || fail(connectFailure(endpoint, errors)));
      const socket = connect({
        host,
        port: endpoint.port,
        allowHalfOpen: true,
        noDelay: true,
        keepAlive: true,
        keepAliveInitialDelay: KEEP_ALIVE_MS,
      });
      const onError = (error: Error): void => {
        errors.push(error);
        attempts.delete(socket);
        attemptNext();
      };
      attempts.add(socket);
      socket.once('error', onError).once('connect', () => {
        attempts.delete(socket);
        stop();
        connection.adopt(socket.off('error', onError));
        done(socket);
      });
      if (waiting.length) timer = setTimeout(attemptNext, STAGGER_MS);
    };
    connection.onClose(stop);
    attemptNext();
  });
}

export interface TcpOptions {
  lookup?: LookupFunction;
  /** Addresses that take the place of a lookup, as curl's `--resolve` gives them. */
  fixedAddresses?(endpoint: Endpoint): string[] | undefined;
  /** Dials only addresses of this IP version. */
  family?: 4 | 6;
  /** Throws if these addresses must not be dialled. */
  guard(addresses: readonly string[], port: number): void;
}

/** Resolves a host and connects to it, timing each. An IP address has no DNS phase. */
export async function openTcp(
  connection: SocketOwner,
  endpoint: Endpoint,
  { lookup, fixedAddresses, family, guard }: TcpOptions,
): Promise<void> {
  const { host } = endpoint;
  const all =
    fixedAddresses?.(endpoint) ?? (isIP(host) ? [host] : await connection.time('dns', () => resolveHost(host, lookup)));
  const addresses = family ? all.filter((address) => isIP(address) === family) : all;
  if (family && addresses.length === 0)
    throw new ExchangeError('dns-failed', 'origin', `${host} has no IPv${family} address.`, { phase: 'dns' });
  guard(addresses, endpoint.port);
  await connection.time('connect', () => race(connection, endpoint, addresses));
}
