import type { PathLevel, SourceCount } from '../../../src-shared/api/traffic.ts';
import { formatCount } from '../../../src-shared/quantities.ts';
import { withoutApps } from '../../../src-shared/source-counts.ts';
import type { Source } from '../store.ts';

/** A device or app with more hosts shows its busiest, until the rest are asked for. */
const MOST_HOSTS = 100;

export interface SourceNode {
  key: string;
  /** `more` shows the remaining hosts when it is chosen, and `note` only says how many paths are left out. */
  kind: 'all' | 'pinned' | 'computer' | 'device' | 'unknown' | 'app' | 'host' | 'path' | 'more' | 'note';
  label: string;
  source: Source | undefined;
  /** From 1. */
  level: number;
  count?: number;
  failed?: number;
  /** Absent if nothing can be under it. */
  expanded?: boolean;
}

/** The open apps, hosts and paths by key. A host or path has its level of paths once that has been fetched. */
export type OpenNodes = ReadonlyMap<string, PathLevel | undefined>;

export const keyOfSource = ({ pinned, client, app, host, path }: Source = {}): string =>
  JSON.stringify([pinned, client, app, host, path]);

/** How a device or an app is named in the list of those that show all their hosts. */
export const ownerOf = ({ client, app }: Source = {}): string => client ?? `app ${app}`;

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

function groupBy(counts: readonly SourceCount[], field: 'client' | 'app'): [string, SourceCount[]][] {
  const groups = new Map<string, SourceCount[]>();
  for (const count of counts) {
    const name = count[field];
    if (name !== undefined && !groups.get(name)?.push(count)) groups.set(name, [count]);
  }
  return [...groups].sort(([a], [b]) => Number(!a) - Number(!b) || byName(a, b));
}

function pathNodes(parent: Source, level: number, open: OpenNodes): SourceNode[] {
  const { paths = [], more = 0 } = open.get(keyOfSource(parent)) ?? {};
  const nodes = paths
    .toSorted((a, b) => byName(a.path, b.path))
    .flatMap(({ path, count, failed, hasChildren }) => {
      const source = { ...parent, path };
      const expanded = hasChildren ? open.has(keyOfSource(source)) : undefined;
      const label = path.slice(parent.path?.length);
      return [
        node({ kind: 'path', label, source, level, count, failed, expanded }),
        ...pathNodes(source, level + 1, open),
      ];
    });
  const label = formatCount(more, 'less busy path');
  return more ? [...nodes, { key: `note ${keyOfSource(parent)}`, kind: 'note', label, source: parent, level }] : nodes;
}

function hostNodes(owner: Source, counts: SourceCount[], whole: readonly string[], open: OpenNodes): SourceNode[] {
  // An app's hosts are summed over its addresses, and a device's over its apps.
  const hosts = withoutApps(counts.map((count) => ({ ...count, client: '' })));
  const shown = whole.includes(ownerOf(owner)) ? hosts : hosts.sort((a, b) => b.count - a.count).slice(0, MOST_HOSTS);
  const nodes = shown
    .sort((a, b) => byName(a.host, b.host))
    .flatMap(({ host, count, failed }) => {
      const source = { ...owner, host };
      const expanded = open.has(keyOfSource(source));
      return [
        node({ kind: 'host', label: host || 'No host', source, level: 2, count, failed, expanded }),
        ...pathNodes(source, 3, open),
      ];
    });
  if (shown.length === hosts.length) return nodes;
  const label = `Show ${formatCount(hosts.length - shown.length, 'more host')}`;
  return [...nodes, { key: `more ${ownerOf(owner)}`, kind: 'more', label, source: owner, level: 2 }];
}

/** The tree's visible lines, from top to bottom: devices, which are open unless `collapsed`, and then apps. */
export function sourceNodes(
  counts: readonly SourceCount[],
  collapsed: readonly string[],
  whole: readonly string[],
  open: OpenNodes = new Map(),
): SourceNode[] {
  const branch = (
    name: Pick<SourceNode, 'kind' | 'label'>,
    source: Source,
    hosts: SourceCount[],
    expanded: boolean,
  ) => [
    node({ ...name, source, level: 1, expanded, ...totalOf(hosts) }),
    ...(expanded ? hostNodes(source, hosts, whole, open) : []),
  ];
  return [
    node({ kind: 'all', label: 'All traffic', source: undefined, level: 1, ...totalOf(counts) }),
    node({ kind: 'pinned', label: 'Pinned', source: { pinned: true }, level: 1 }),
    ...groupBy(counts, 'client').flatMap(([client, hosts]) =>
      branch(nameOf(client), { client }, hosts, !collapsed.includes(client)),
    ),
    ...groupBy(counts, 'app').flatMap(([app, hosts]) =>
      branch({ kind: 'app', label: app }, { app }, hosts, open.has(keyOfSource({ app }))),
    ),
  ];
}
