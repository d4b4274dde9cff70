import type { Side } from '../../../src-shared/model/index.ts';
import { responseHead } from '../../exchange/answer.ts';
import type { Body } from '../../exchange/body.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import type { Request, Response } from '../../exchange/request.ts';
import { lossOf, readSocket, writeSocket } from '../../exchange/socket-body.ts';
import { clientCertificateFailure } from '../sockets/tls-failures.ts';

/** An origin connection that speaks HTTP. */
export interface Origin {
  /** Whether it can take a request now. */
  readonly available: boolean;
  /** Whether it has no exchange under way. */
  readonly idle: boolean;
  /** `waited` says that the connection sat idle first, and so may have died unnoticed. */
  send(request: Request, waited: boolean): Promise<Response>;
  close(by: Side): void;
}

/** The failure for an origin connection that ended before any of the response came. */
export function unanswered(connection: LiveConnection, waited: boolean): ExchangeError {
  const refusal = connection.error && clientCertificateFailure(connection.error, connection.record.authority ?? '');
  if (refusal) return refusal;
  const { code, side, message, details } = lossOf(connection, ' before it replied');
  return new ExchangeError(code, side, message, {
    ...details,
    retry: waited && side === 'origin' ? 'idempotent' : undefined,
  });
}

/** Turns an origin connection into a raw two-way stream, for a tunnel or an upgrade. `taken` was already read from it. */
export function handOver(
  connection: LiveConnection,
  request: Request,
  head = responseHead(200),
  taken?: Buffer,
): Response {
  request.live.onAbort((error) =>
    error.details.abort === 'close' ? connection.close(error.side) : connection.reset(error.side),
  );
  return {
    head,
    body: readSocket(connection, taken && [taken]),
    upgrade: (fromClient: Body) => writeSocket(connection, fromClient),
  };
}
