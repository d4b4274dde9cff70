import type { SourceCount } from './api/traffic.ts';

/** Adds up the counts that differ only in their app. */
export function withoutApps(counts: readonly SourceCount[]): SourceCount[] {
  const sums = new Map<string, SourceCount>();
  for (const { client, host, count, failed } of counts) {
    const key = `${client} ${host}`;
    const before = sums.get(key);
    sums.set(key, { client, host, count: count + (before?.count ?? 0), failed: failed + (before?.failed ?? 0) });
  }
  return [...sums.values()];
}
