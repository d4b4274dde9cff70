import { ExchangeError } from '../../exchange/exchange-error.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';

/** The longest that a timer can wait. */
export const FOREVER = 2 ** 31 - 1;

/** Runs a step of a connection's set-up, and gives up when time runs out or the connection is closed under it. */
export function withDeadline<Result>(
  connection: LiveConnection,
  milliseconds: number,
  late: () => ExchangeError,
  step: Promise<Result>,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(late()), milliseconds);
    const stopListening = connection.onClose(() => {
      clearTimeout(timer);
      // When the peer closed it, the step fails by itself and knows why.
      if (connection.record.closedBy === connection.record.side) return;
      reject(
        new ExchangeError('cancelled', 'tapline', 'The connection was closed while it was being set up.', {
          abort: 'close',
        }),
      );
    });
    step.then(resolve, reject).finally(() => {
      clearTimeout(timer);
      stopListening();
    });
  });
}

/** A duration for a message, as `1.5 s`. */
export const seconds = (milliseconds: number): string => `${Number((milliseconds / 1000).toFixed(3))} s`;
