// biome-ignore-all lint/a11y/useFocusableInteractive: the container holds the focus, and names its active item.
// biome-ignore-all lint/a11y/useKeyWithClickEvents: the container hears the keys.
import {
  AppWindow,
  ChevronDown,
  ChevronRight,
  Layers,
  type LucideIcon,
  Monitor,
  Pin,
  Send,
  Smartphone,
} from 'lucide-react';
import { type KeyboardEvent, type ReactNode, useId, useMemo, useState } from 'react';
import { z } from 'zod';
import type { SourceCount } from '../../../src-shared/api/traffic.ts';
import { formatCount } from '../../../src-shared/quantities.ts';
import { useRemembered } from '../../app/remembered.ts';
import { useTraffic } from '../store.ts';
import { keyOfSource, ownerOf, type SourceNode, sourceNodes } from './source-nodes.ts';
import styles from './source-tree.module.css';
import { setOpen, useOpenNodes } from './use-open-nodes.ts';

const ICONS: Partial<Record<SourceNode['kind'], LucideIcon>> = {
  all: Layers,
  pinned: Pin,
  computer: Monitor,
  device: Smartphone,
  unknown: Send,
  app: AppWindow,
};

const clients = z.array(z.string());

export function SourceTree({ capture, counts }: { capture: string; counts: readonly SourceCount[] }): ReactNode {
  const id = useId();
  const chosen = useTraffic((traffic) => keyOfSource(traffic.source));
  const [collapsed, setCollapsed] = useRemembered('traffic.collapsed', [], clients);
  const [whole, setWhole] = useState<string[]>([]);
  const open = useOpenNodes(capture);
  const nodes = useMemo(() => sourceNodes(counts, collapsed, whole, open), [counts, collapsed, whole, open]);
  const at = nodes.findIndex(({ key }) => key === chosen);

  function choose(node: SourceNode | undefined): void {
    if (node?.kind === 'more') setWhole([...whole, ownerOf(node.source)]);
    else if (node) useTraffic.setState({ source: node.source });
  }

  function expand({ kind, source = {}, expanded: was }: SourceNode, expanded: boolean): void {
    if (was === undefined || was === expanded) return;
    const { client = '' } = source;
    if (kind === 'app' || kind === 'host' || kind === 'path') setOpen(source, expanded);
    else setCollapsed([...collapsed.filter((one) => one !== client), ...(expanded ? [] : [client])]);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const current = nodes[at];
    const parent = nodes.findLastIndex(({ level }, index) => index < at && level < (current?.level ?? 0));
    const left = current?.expanded ? undefined : parent;
    let to = { ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: nodes.length - 1, ArrowLeft: left }[event.key];
    if (to !== undefined) {
      while (nodes[to]?.kind === 'note') to += event.key === 'ArrowDown' ? 1 : -1;
      choose(nodes[to]);
      document.getElementById(`${id}-${to}`)?.scrollIntoView({ block: 'nearest' });
    } else if (current && (event.key === 'ArrowLeft' || event.key === 'ArrowRight'))
      expand(current, event.key === 'ArrowRight');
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
        const { key, kind, label, level, count, failed, expanded } = node;
        const Icon = ICONS[kind];
        const Chevron = expanded ? ChevronDown : ChevronRight;
        return (
          <div
            key={key}
            id={`${id}-${index}`}
            role="treeitem"
            aria-level={level}
            style={{ '--level': level }}
            aria-selected={index === at}
            aria-expanded={expanded}
            data-kind={kind}
            title={failed ? `${label}: ${formatCount(failed)} failed` : label}
            onClick={({ detail }) => (detail === 2 && index === at ? expand(node, !expanded) : choose(node))}
          >
            {Icon && <Icon aria-hidden />}
            <span className="truncate">{label}</span>
            {expanded !== undefined && (
              <Chevron
                aria-hidden
                className={styles.chevron}
                onClick={(event) => {
                  event.stopPropagation();
                  expand(node, !expanded);
                }}
              />
            )}
            <small>
              {level > 1 && Boolean(failed) && <i role="img" aria-label="with failures" />}
              {count !== undefined && formatCount(count)}
            </small>
          </div>
        );
      })}
    </div>
  );
}
