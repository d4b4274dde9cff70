import { X } from 'lucide-react';
import { Toolbar } from 'radix-ui';
import type { ReactNode } from 'react';
import { useShallow } from 'zustand/react/shallow';
import { formatCount } from '../../../src-shared/quantities.ts';
import { type TrafficState, useTraffic } from '../store.ts';
import styles from './chip-bar.module.css';
import { CHIP_GROUPS } from './chips.ts';

function toggle(label: string): void {
  useTraffic.setState(({ chips }) => ({
    chips: chips.includes(label) ? chips.filter((other) => other !== label) : [...chips, label],
  }));
}

/** Something that narrows the list and has no other place on screen. */
function Applied({ text, lift }: { text: string; lift: Partial<TrafficState> }) {
  return (
    <Toolbar.Button className={styles.applied} aria-label={`Remove: ${text}`} onClick={() => useTraffic.setState(lift)}>
      <span className="truncate">{text}</span>
      <X aria-hidden />
    </Toolbar.Button>
  );
}

export function ChipBar({ treeShown }: { treeShown: boolean }): ReactNode {
  const { chips, source, ids } = useTraffic(useShallow(({ chips, source, ids }) => ({ chips, source, ids })));
  return (
    <Toolbar.Root className={styles.chips} aria-label="Types and statuses">
      {Object.entries(CHIP_GROUPS).map(([group, members]) => (
        <fieldset key={group} aria-label={group}>
          {members.map(({ label, filter }) => (
            <Toolbar.Button
              key={label}
              title={filter}
              aria-pressed={chips.includes(label)}
              onClick={() => toggle(label)}
            >
              {label}
            </Toolbar.Button>
          ))}
        </fieldset>
      ))}
      {source && !treeShown && (
        <Applied
          text={
            source.pinned
              ? 'Pinned'
              : [source.app, `${source.host ?? ''}${source.path ?? ''}`].filter(Boolean).join(': ') ||
                source.client ||
                'No address'
          }
          lift={{ source: undefined }}
        />
      )}
      {ids && <Applied text={formatCount(ids.length, 'chosen exchange')} lift={{ ids: undefined }} />}
    </Toolbar.Root>
  );
}
