import type { Dialer } from '../../net/origins/dialer.ts';
import { OriginPool, type PoolOptions } from '../../net/origins/pool.ts';
import { parseRoutes } from '../../net/routes/route.ts';
import { FOREVER } from '../../net/sockets/deadline.ts';
import type { Trust } from '../../net/trust/trust.ts';
import type { Settings } from './settings.ts';

interface Pool {
  origins: OriginPool;
  trust: Trust;
}

/** The client's origin connections. Requests share one only if they would have opened it in the same way. */
export class Pools {
  readonly #pools = new Map<string, Pool>();
  #retired: Pool[] = [];

  constructor(private readonly dialer: Dialer) {}

  /** Throws a `UserError` if the settings name a proxy or a file that cannot be used. */
  for(settings: Settings): Pool {
    const { protocol, connectTimeout, idleTimeout, maxConnectionsPerHost, proxy } = settings;
    const options: PoolOptions = {
      alpn: protocol === 'http1' ? ['http/1.1'] : ['h2', 'http/1.1'],
      cleartextHttp2: protocol === 'http2',
      tunnel: protocol === 'http2',
      connectTimeout: connectTimeout || FOREVER,
      idleTimeout: idleTimeout || undefined,
      maxPerHost: maxConnectionsPerHost || undefined,
    };
    const key = JSON.stringify([options, proxy, settings.insecure, settings.trust, settings.clientCertificate]);
    let pool = this.#pools.get(key);
    if (!pool) {
      const routes = proxy === undefined ? undefined : parseRoutes(proxy);
      const trust = this.dialer.network.trust.with(settings);
      pool = { trust, origins: new OriginPool(this.dialer, { ...options, trust, router: routes && (() => routes) }) };
      this.#pools.set(key, pool);
    }
    return pool;
  }

  /** Gives no further request to the connections that are open. Those under way finish. */
  retire(): void {
    this.#retired.push(...this.#pools.values());
    this.#pools.clear();
  }

  /** Closes every connection. Later requests open new ones. */
  close(): void {
    this.retire();
    for (const { origins } of this.#retired.splice(0)) origins.close('client');
  }
}
