import type { Dialer } from '../upstream/dialer.ts';
import { OriginPool, type PoolOptions } from '../upstream/pool.ts';
import type { Settings } from './settings.ts';

const FOREVER = 2 ** 31 - 1;

/** The client's origin connections. Requests share one only if they would have opened it in the same way. */
export class Pools {
  readonly #pools = new Map<string, OriginPool>();

  constructor(private readonly dialer: Dialer) {}

  for(settings: Settings): OriginPool {
    const { protocol, connectTimeout, idleTimeout, maxConnectionsPerHost } = settings;
    const options: PoolOptions = {
      alpn: protocol === 'http1' ? ['http/1.1'] : ['h2', 'http/1.1'],
      cleartextHttp2: protocol === 'http2',
      tunnel: protocol === 'http2',
      connectTimeout: connectTimeout || FOREVER,
      idleTimeout: idleTimeout || undefined,
      maxPerHost: maxConnectionsPerHost || undefined,
    };
    const key = JSON.stringify(options);
    let pool = this.#pools.get(key);
    if (!pool) {
      pool = new OriginPool(this.dialer, options);
      this.#pools.set(key, pool);
    }
    return pool;
  }

  /** Closes every connection. Later requests open new ones. */
  close(): void {
    for (const pool of this.#pools.values()) pool.close('client');
    this.#pools.clear();
  }
}
