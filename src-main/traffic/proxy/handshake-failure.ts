import { type Change, hostOf, type RequestHead } from '../../../src-shared/model/index.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import { LiveExchange } from '../../exchange/live-exchange.ts';
import { tlsReason } from '../../net/sockets/tls-failures.ts';
import type { Relay } from './relay.ts';

/** A made-up CONNECT head, to record a tunnel that arrived without one. */
export function standInConnect(authority: string, version = ''): RequestHead {
  return { method: 'CONNECT', scheme: 'https', authority, target: '', version, headers: [] };
}

/** Records a client's failed handshake as a row, or as a repeat of an earlier one. */
export function recordHandshake(
  relay: Relay,
  client: LiveConnection,
  connect: RequestHead,
  error: ExchangeError,
  rule?: Change['rule'],
): void {
  relay.devices.handshakes.fold(client, connect.authority, error, () => {
    const live = new LiveExchange(relay.recorder, { request: connect, source: 'proxy', kind: 'handshake', client });
    if (rule) live.change('The TLS handshake was broken off.', rule);
    return live;
  });
}

/**
 * Diagnoses and records a client's refusal of TLS. With no `cause`, it finished the handshake and closed at once,
 * as clients do that check the certificate afterwards.
 */
export function handshakeFailed(relay: Relay, client: LiveConnection, connect: RequestHead, cause?: unknown): void {
  const diagnosis = relay.devices.handshakes.diagnose(client, hostOf(connect), cause ? tlsReason(cause) : undefined);
  if (!diagnosis) return;
  const { message, hint } = diagnosis;
  const error = new ExchangeError('client-handshake-failed', 'client', message, { hint, phase: 'tls' });
  recordHandshake(relay, client, connect, error);
}
