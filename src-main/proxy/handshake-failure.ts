import type { Change, RequestHead } from '../../src-shared/model/index.ts';
import { ExchangeError } from '../pipeline/exchange-error.ts';
import type { LiveConnection } from '../pipeline/live-connection.ts';
import { LiveExchange } from '../pipeline/live-exchange.ts';
import { tlsReason } from '../upstream/tls-failures.ts';
import type { Relay } from './relay.ts';

export function recordHandshake(
  relay: Relay,
  client: LiveConnection,
  connect: RequestHead,
  error: ExchangeError,
  rule?: Change['rule'],
): void {
  const live = new LiveExchange(relay.recorder, { request: connect, source: 'proxy', kind: 'handshake', client });
  if (rule) live.change('The TLS handshake was broken off.', rule);
  live.fail(error);
}

/**
 * A client would not go on with TLS. With no `cause` it finished the handshake and left at once without a word,
 * as clients do that check the certificate afterwards.
 */
export function handshakeFailed(relay: Relay, client: LiveConnection, connect: RequestHead, cause?: unknown): void {
  const message = cause
    ? `The client's TLS handshake failed: ${tlsReason(cause)}.`
    : 'The client closed the connection straight after the TLS handshake.';
  const hint = "It probably does not trust Tapline's CA.";
  recordHandshake(
    relay,
    client,
    connect,
    new ExchangeError('client-handshake-failed', 'client', message, { hint, phase: 'tls' }),
  );
}
