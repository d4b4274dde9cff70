import { now } from '../../../base/clock.ts';
import type { LiveExchange } from '../../../exchange/live-exchange.ts';

const BUDGET_BYTES = 32 * 1024 * 1024;
/** An exchange that is paused, delayed or slow counts for only this long, so that it starves no other. */
const LEASE_MS = 4000;
const CHECK_MS = 5;

const leases = new Set<{ live: WeakRef<LiveExchange>; bytes: number; until: number }>();
let queue: Promise<void> = Promise.resolve();

function bytesInUse(): number {
  let total = 0;
  for (const lease of leases) {
    if (lease.live.deref()?.exchange.state === 'pending' && now() < lease.until) total += lease.bytes;
    else leases.delete(lease);
  }
  return total;
}

/**
 * Waits until rules may buffer this many more bytes, which then count until the exchange ends. Meanwhile the body stays
 * with its sender, so memory does not grow with the number of large bodies that arrive at once.
 */
export async function reserveBuffer(live: LiveExchange, bytes: number): Promise<void> {
  queue = queue.then(async () => {
    while (!live.aborted && bytesInUse() + bytes > BUDGET_BYTES) await new Promise((go) => setTimeout(go, CHECK_MS));
    leases.add({ live: new WeakRef(live), bytes, until: now() + LEASE_MS });
  });
  await queue;
  if (live.aborted) throw live.aborted;
}
