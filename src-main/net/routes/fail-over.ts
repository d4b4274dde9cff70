import { now } from '../../base/clock.ts';
import { keepRecent } from '../../base/keep-recent.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import type { Destination } from '../../exchange/request.ts';
import { Refusal } from './handshake.ts';
import { formatRoute, type Route } from './route.ts';
import { RouteDial, type RouteOptions } from './route-dial.ts';

/** How long a route may take while there is another to try. */
const PATIENCE_MS = 10_000;
/** How long a proxy that could not be reached in time is tried last, so that not every connection waits for it. */
const DEMOTED_MS = 60_000;
const MAX_DEMOTED = 100;

/** Tries routes in order, until one leads to the destination or a proxy refuses. */
export class FailOver {
  readonly #demotedUntil = new Map<string, number>();

  async open(
    connection: LiveConnection,
    destination: Destination,
    routes: readonly Route[],
    limit: number,
    options: Omit<RouteOptions, 'reachLimit' | 'answerLimit'>,
  ): Promise<void> {
    const demoted = (route: Route): number => Number((this.#demotedUntil.get(formatRoute(route)) ?? 0) > now());
    const ordered = [...routes].sort((a, b) => demoted(a) - demoted(b));
    const failures: string[] = [];
    for (const [index, route] of ordered.entries()) {
      const last = index === ordered.length - 1;
      const patience = last ? limit : Math.min(limit, PATIENCE_MS);
      connection.record.route = route === 'DIRECT' ? undefined : formatRoute(route);
      connection.record.timings = {};
      try {
        return await new RouteDial(connection, destination, {
          ...options,
          reachLimit: patience,
          answerLimit: patience,
        }).open(route);
      } catch (thrown) {
        const error = ExchangeError.from(thrown);
        const { code, side, message, details } = error;
        if (error instanceof Refusal || connection.closed || code === 'refused' || (last && index === 0)) throw error;
        failures.push(`${formatRoute(route)}: ${message}`);
        if (last) throw new ExchangeError(code, side, `Every route failed. ${failures.join(' ')}`, details);
        if (details.cause instanceof ExchangeError && details.cause.code === 'connect-timeout') this.#demote(route);
      }
    }
  }

  #demote(route: Route): void {
    keepRecent(this.#demotedUntil, formatRoute(route), now() + DEMOTED_MS, MAX_DEMOTED);
  }
}
