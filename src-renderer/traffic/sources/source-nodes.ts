import type { SourceCount } from '../../../src-shared/api/traffic.ts';
import { formatCount } from '../../../src-shared/quantities.ts';
import type { TrafficState } from '../store.ts';

/** A device with more hosts shows its busiest, until the rest are asked for. */
const MOST_HOSTS = 100;

export interface SourceNode {
  key: string;
  kind: 'all' | 'pinned' | 'computer' | 'device' | 'unknown' | 'host' | 'more';
  label: string;
  source: TrafficState['source'];
  count?: number;
  failed?: number;
  /** Only a device has this. */
  expanded?: boolean;
}

export const keyOfSource = (source: TrafficState['source']): string =>
  JSON.stringify([source?.pinned, source?.client, source?.host]);

const node = (fields: Omit<SourceNode, 'key'>): SourceNode => ({ key: keyOfSource(fields.source), ...fields });

function totalOf(counts: readonly SourceCount[]): Pick<SourceCount, 'count' | 'failed'> {
  return {
    count: counts.reduce((total, { count }) => total + count, 0),
    failed: counts.reduce((total, { failed }) => total + failed, 0),
  };
}

function nameOf(client: string): Pick<SourceNode, 'kind' | 'label'> {
  if (client === '') return { kind: 'unknown', label: 'Sent or imported' };
  if (client === '127.0.0.1') return { kind: 'computer', label: 'This computer' };
  return { kind: client === '::1' || client.startsWith('127.') ? 'computer' : 'device', label: client };
}

const byName = new Intl.Collator('en', { numeric: true }).compare;

/** The tree's visible lines, from top to bottom. The two lists name clients. */
export function sourceNodes(
  counts: readonly SourceCount[],
  collapsed: readonly string[],
  whole: readonly string[],
): SourceNode[] {
  const devices = new Map<string, SourceCount[]>();
  for (const count of counts) {
    const hosts = devices.get(count.client) ?? [];
    devices.set(count.client, hosts);
    hosts.push(count);
  }
  const nodes = [
    node({ kind: 'all', label: 'All traffic', source: undefined, ...totalOf(counts) }),
    node({ kind: 'pinned', label: 'Pinned', source: { pinned: true } }),
  ];
  for (const [client, hosts] of [...devices].sort(([a], [b]) => Number(!a) - Number(!b) || byName(a, b))) {
    const expanded = !collapsed.includes(client);
    nodes.push(node({ ...nameOf(client), source: { client }, expanded, ...totalOf(hosts) }));
    if (!expanded) continue;
    const shown = whole.includes(client) ? hosts : hosts.sort((a, b) => b.count - a.count).slice(0, MOST_HOSTS);
    for (const { host, count, failed } of shown.sort((a, b) => byName(a.host, b.host))) {
      nodes.push(node({ kind: 'host', label: host || 'No host', source: { client, host }, count, failed }));
    }
    if (shown.length < hosts.length) {
      const label = `Show ${formatCount(hosts.length - shown.length, 'more host')}`;
      nodes.push({ key: `more ${client}`, kind: 'more', label, source: { client } });
    }
  }
  return nodes;
}
