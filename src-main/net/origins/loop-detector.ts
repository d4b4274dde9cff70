import { randomBytes } from 'node:crypto';
import { now } from '../../base/clock.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import type { Destination } from '../../exchange/request.ts';

/** So many open connections to one destination, through an upstream proxy, may be one request going round. */
const SUSPICIOUS_CONNECTIONS = 32;
const PROBE_EVERY_MS = 30_000;
/** How long a probe may take to come back, and for how long its route is then refused. */
const VERDICT_MS = 5000;

/** Dials `destination` by the route under test. */
export type ProbeDial = (destination: Destination) => { connection: LiveConnection; connected: Promise<void> };

/**
 * Finds an upstream proxy that leads back to Tapline. A `Via` header would alter every request, and tunnels lose it.
 * So when connections pile up, that proxy is asked for a random name under `.invalid`, to see if Tapline is asked too.
 */
export class LoopDetector {
  /** Set where connections may be redirected to the proxy. Gives the loop that made a dial fail, if one did. */
  redirectedBack: ((connection: LiveConnection) => ExchangeError | undefined) | undefined;
  readonly #open = new Map<string, number>();
  /** By route: its latest probe, and when that came back. */
  readonly #probes = new Map<string, { host: string; sentAt: number; returnedAt?: number }>();

  /** Throws if a destination is that of a probe, which has therefore come back. */
  recognize({ host }: Destination): void {
    for (const [route, probe] of this.#probes) {
      if (probe.host !== host) continue;
      probe.returnedAt = now();
      throw this.failureOf(route);
    }
  }

  /** The failure for a route that has just been found to loop. */
  failureOf(route: string | undefined): ExchangeError | undefined {
    const returnedAt = route === undefined ? undefined : this.#probes.get(route)?.returnedAt;
    if (returnedAt === undefined || now() - returnedAt > VERDICT_MS) return undefined;
    const message = `This request would loop: the upstream proxy (${route}) sends it back to Tapline.`;
    return new ExchangeError('loop', 'tapline', message, {
      hint: "Change Tapline's upstream proxy, or stop that proxy from using Tapline as its own.",
    });
  }

  /** Counts a connection that has been opened through an upstream proxy. Throws if its route loops. */
  watch(connection: LiveConnection, dial: ProbeDial): void {
    const { route, authority } = connection.record;
    if (route === undefined) return;
    const failure = this.failureOf(route);
    if (failure) throw failure;
    const key = `${route} ${authority}`;
    const count = (this.#open.get(key) ?? 0) + 1;
    this.#open.set(key, count);
    connection.onClose(() => {
      const left = (this.#open.get(key) ?? 1) - 1;
      if (left > 0) this.#open.set(key, left);
      else this.#open.delete(key);
    });
    const last = this.#probes.get(route);
    const due = !last || last.returnedAt !== undefined || now() - last.sentAt > PROBE_EVERY_MS;
    if (count >= SUSPICIOUS_CONNECTIONS && due) this.#probe(route, connection.addressRequest !== undefined, dial);
  }

  #probe(route: string, plain: boolean, dial: ProbeDial): void {
    const host = `loop-check-${randomBytes(8).toString('hex')}.tapline.invalid`;
    this.#probes.set(route, { host, sentAt: now() });
    const { connection, connected } = dial({ scheme: plain ? 'http' : 'https', host, port: plain ? 80 : 443 });
    setTimeout(() => connection.destroy('tapline'), VERDICT_MS).unref();
    const ask = (): void => {
      connection.socket.unref?.();
      if (plain) connection.socket.write(`GET http://${host}/ HTTP/1.1\r\nHost: ${host}\r\nConnection: close\r\n\r\n`);
    };
    // A proxy that does not loop fails to resolve the name.
    connected.then(ask).catch(() => connection.destroy('tapline'));
  }
}
