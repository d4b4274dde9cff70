import type { ReactNode } from 'react';
import { formatBytes, formatCount } from '../../src-shared/quantities.ts';
import { PhaseLegend } from '../ui/index.ts';
import { useList } from './list/list-state.ts';
import { useTraffic } from './store.ts';
import styles from './traffic-screen.module.css';

export function TrafficStatus(): ReactNode {
  const window = useList((list) => list.window);
  const selected = useTraffic((traffic) => traffic.selected.size);
  if (!window) return null;
  const { shown, total } = window;
  const narrowed = shown.count !== total.count;
  return (
    <>
      <span className={styles.totals}>
        <span>
          {narrowed && `${formatCount(shown.count)} of `}
          {formatCount(total.count, 'exchange')}
        </span>
        <span title="Bytes of response bodies">
          {narrowed && `${formatBytes(shown.bytes)} of `}
          {formatBytes(total.bytes)}
        </span>
        {selected > 1 && <span>{formatCount(selected)} selected</span>}
      </span>
      <span className={styles.legend}>
        <PhaseLegend />
      </span>
    </>
  );
}
