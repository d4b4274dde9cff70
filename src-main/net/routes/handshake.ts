import { type Endpoint, formatAuthority } from '../../../src-shared/model/index.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import type { Transport } from '../../exchange/transport.ts';
import { REFUSAL_MINUTES } from '../auth/login-attempts.ts';
import type { Negotiation } from '../auth/negotiation.ts';
import type { Offer } from '../auth/offers.ts';
import type { UpstreamProxy } from './route.ts';

const WITHHELD = ` So that its account is not locked, a wrong password is sent again only after ${REFUSAL_MINUTES} minutes, or when you enter it again.`;

/** Asks a proxy for a tunnel. It resolves with nothing once that is open, or with the ways to log in that it demands. */
export type Handshake = (
  socket: Transport,
  proxy: UpstreamProxy,
  destination: Endpoint,
  negotiation: Negotiation,
) => Promise<Offer[] | undefined>;

/** A failure in which a working proxy refused. No further route is tried, since that would bypass its policy. */
export class Refusal extends ExchangeError {}

export const proxyName = (proxy: UpstreamProxy): string => `The upstream proxy ${formatAuthority(proxy)}`;

export const proxyFault = (proxy: UpstreamProxy, fault: string, hint?: string): ExchangeError =>
  new ExchangeError('proxy-failed', 'origin', `${proxyName(proxy)} ${fault}.`, { hint, phase: 'tunnel' });

export const tunnelRefused = (proxy: UpstreamProxy, destination: Endpoint, reason: string): Refusal =>
  new Refusal(
    'proxy-failed',
    'origin',
    `${proxyName(proxy)} would not connect to ${formatAuthority(destination)}: ${reason}.`,
    {
      phase: 'tunnel',
    },
  );

export function loginRefused(proxy: UpstreamProxy, tried: boolean, answerable = true): Refusal {
  const wanted = answerable ? 'wants a user name and password' : 'wants a kind of login other than Basic or Digest';
  return new Refusal(
    'proxy-auth-failed',
    'origin',
    `${proxyName(proxy)} ${tried && answerable ? 'refused the user name and password' : wanted}.`,
    {
      hint: answerable
        ? `Give them as user:password@host:port, or under Credentials in Settings.${tried ? WITHHELD : ''}`
        : undefined,
      phase: 'tunnel',
    },
  );
}

/** Reads one reply, whose length `measure` gives once it can tell, and leaves what follows it in the socket. */
export function readReply(
  socket: Transport,
  proxy: UpstreamProxy,
  measure: (bytes: Buffer) => number | undefined,
): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    let bytes = Buffer.alloc(0);
    const stop = (): void => void socket.off('readable', read).off('end', closed).off('close', closed);
    const closed = (): void => {
      stop();
      reject(proxyFault(proxy, 'closed the connection without an answer', `Check that it is a ${proxy.type} proxy.`));
    };
    const read = (): void => {
      for (let more: Buffer | null = socket.read(); more; more = socket.read()) {
        bytes = Buffer.concat([bytes, more]);
        const length = measure(bytes);
        if (length === undefined || bytes.length < length) continue;
        stop();
        if (bytes.length > length) socket.unshift(bytes.subarray(length));
        resolve(bytes.subarray(0, length));
        return;
      }
    };
    if (socket.destroyed || socket.readableEnded) closed();
    else socket.on('readable', read).on('end', closed).on('close', closed);
  });
}
