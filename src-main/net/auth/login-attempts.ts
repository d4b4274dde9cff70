import { now } from '../../base/clock.ts';
import { keepRecent } from '../../base/keep-recent.ts';
import type { Credentials } from './credentials.ts';

/** How long a refused login is not sent again. It is not for ever, since a proxy's own fault can cause a refusal. */
export const REFUSAL_MINUTES = 10;
/** How long other requests wait for the verdict on a login's first attempt. */
const VERDICT_MS = 5000;
const MAX_LOGINS = 100;
const MAX_DESTINATIONS = 1000;

/** One request that wants to send a login to a proxy. */
export interface Attempter {
  target: { origin: string };
  /** The `host:port` that the proxy is asked to reach. */
  destination: string;
}

interface State {
  /** The destinations for which the proxy has accepted the login. */
  accepted: Set<string>;
  refusedUntil: number;
  first?: { by: Attempter; over: Promise<void>; end(): void };
}

/**
 * Keeps a wrong proxy password from being sent with every connection, which would lock its account. A login that has
 * yet to be accepted is sent by one request while the others wait, and a refused one is withheld.
 */
export class LoginAttempts {
  readonly #states = new Map<string, State>();

  /** Whether this request may send the login now. */
  admit(by: Attempter, credentials: Credentials): boolean {
    const state = this.#stateOf(by, credentials);
    if (now() < state.refusedUntil) return false;
    if (state.accepted.size) return true;
    if (state.first) return state.first.by === by;
    let end = (): void => {};
    const over = new Promise<void>((resolve) => {
      const timer = setTimeout(() => end(), VERDICT_MS).unref();
      end = () => {
        clearTimeout(timer);
        state.first = undefined;
        resolve();
      };
    });
    state.first = { by, over, end };
    return true;
  }

  /** `admit`, after any attempt that is under way has had its verdict. */
  async admitInTurn(by: Attempter, credentials: Credentials, signal: AbortSignal): Promise<boolean> {
    while (!this.admit(by, credentials)) {
      const { first } = this.#stateOf(by, credentials);
      if (!first) return false;
      await first.over;
      signal.throwIfAborted();
    }
    return true;
  }

  accepted(by: Attempter, credentials: Credentials): void {
    const state = this.#stateOf(by, credentials);
    if (state.accepted.size < MAX_DESTINATIONS) state.accepted.add(by.destination);
    state.first?.end();
  }

  refused(by: Attempter, credentials: Credentials): void {
    const state = this.#stateOf(by, credentials);
    // Some proxies answer 407 for a destination that a good login may not reach.
    if (state.accepted.size && !state.accepted.has(by.destination)) return;
    state.accepted.clear();
    state.refusedUntil = now() + REFUSAL_MINUTES * 60_000;
    state.first?.end();
  }

  /** Lets a refused login be sent again, since the user has given it anew. */
  reset(origin: string, credentials: Credentials): void {
    this.#stateOf({ target: { origin } }, credentials).refusedUntil = 0;
  }

  #stateOf({ target }: Pick<Attempter, 'target'>, { username, password }: Credentials): State {
    const key = JSON.stringify([target.origin, username, password]);
    const state = this.#states.get(key) ?? { accepted: new Set(), refusedUntil: 0 };
    keepRecent(this.#states, key, state, MAX_LOGINS);
    return state;
  }
}
