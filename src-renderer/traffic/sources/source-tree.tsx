// biome-ignore-all lint/a11y/useFocusableInteractive: the container holds the focus, and names its active item.
// biome-ignore-all lint/a11y/useKeyWithClickEvents: the container hears the keys.
import { ChevronDown, ChevronRight, Layers, type LucideIcon, Monitor, Pin, Send, Smartphone } from 'lucide-react';
import { type KeyboardEvent, type ReactNode, useId, useMemo, useState } from 'react';
import { z } from 'zod';
import type { SourceCount } from '../../../src-shared/api/traffic.ts';
import { formatCount } from '../../../src-shared/quantities.ts';
import { useRemembered } from '../../app/remembered.ts';
import { useTraffic } from '../store.ts';
import { keyOfSource, type SourceNode, sourceNodes } from './source-nodes.ts';
import styles from './source-tree.module.css';

const ICONS: Partial<Record<SourceNode['kind'], LucideIcon>> = {
  all: Layers,
  pinned: Pin,
  computer: Monitor,
  device: Smartphone,
  unknown: Send,
};

const clients = z.array(z.string());

export function SourceTree({ counts }: { counts: readonly SourceCount[] }): ReactNode {
  const id = useId();
  const chosen = useTraffic((traffic) => keyOfSource(traffic.source));
  const [collapsed, setCollapsed] = useRemembered('traffic.collapsed', [], clients);
  const [whole, setWhole] = useState<string[]>([]);
  const nodes = useMemo(() => sourceNodes(counts, collapsed, whole), [counts, collapsed, whole]);
  const at = nodes.findIndex(({ key }) => key === chosen);

  function choose(node: SourceNode | undefined): void {
    if (node?.kind === 'more') setWhole([...whole, node.source?.client ?? '']);
    else if (node) useTraffic.setState({ source: node.source });
  }

  function expand(client: string | undefined, expanded: boolean): void {
    if (client !== undefined)
      setCollapsed([...collapsed.filter((one) => one !== client), ...(expanded ? [] : [client])]);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const { client, host } = nodes[at]?.source ?? {};
    const to = { ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: nodes.length - 1 }[event.key];
    if (to !== undefined) {
      choose(nodes[to]);
      document.getElementById(`${id}-${to}`)?.scrollIntoView({ block: 'nearest' });
    } else if (event.key === 'ArrowLeft' && host !== undefined) useTraffic.setState({ source: { client } });
    else if (event.key === 'ArrowLeft' || event.key === 'ArrowRight') expand(client, event.key === 'ArrowRight');
    else return;
    event.preventDefault();
  }

  return (
    <div
      role="tree"
      aria-label="Devices and hosts"
      aria-activedescendant={at < 0 ? undefined : `${id}-${at}`}
      tabIndex={0}
      className={styles.tree}
      onKeyDown={onKeyDown}
    >
      {nodes.map((node, index) => {
        const { key, kind, label, count, failed, expanded } = node;
        const Icon = ICONS[kind];
        const Chevron = expanded ? ChevronDown : ChevronRight;
        return (
          <div
            key={key}
            id={`${id}-${index}`}
            role="treeitem"
            aria-level={Icon ? 1 : 2}
            aria-selected={index === at}
            aria-expanded={expanded}
            data-kind={kind}
            title={failed ? `${label}: ${formatCount(failed)} failed` : label}
            onClick={() => choose(node)}
          >
            {Icon && <Icon aria-hidden />}
            <span className="truncate">{label}</span>
            {expanded !== undefined && (
              <Chevron
                aria-hidden
                className={styles.chevron}
                onClick={(event) => {
                  event.stopPropagation();
                  expand(node.source?.client, !expanded);
                }}
              />
            )}
            <small>
              {kind === 'host' && Boolean(failed) && <i role="img" aria-label="with failures" />}
              {count !== undefined && formatCount(count)}
            </small>
          </div>
        );
      })}
    </div>
  );
}
