import type { ReactNode } from 'react';
import { formatCount, formatDuration } from '../../src-shared/quantities.ts';
import { FilterInput } from '../traffic/filter/filter-input.tsx';
import { isNarrowed, setFilter, showEverything, type TrafficState, useTraffic } from '../traffic/store.ts';
import { Badge, Button } from '../ui/index.ts';
import styles from './insights.module.css';

/** What narrows the traffic list beside its filter. */
function narrowings({ chips, source, range, ids }: TrafficState): string[] {
  return [
    ids && formatCount(ids.length, 'chosen exchange'),
    range && `A range of ${formatDuration(range[1] - range[0])}`,
    source?.client,
    source?.host,
    source?.pinned && 'Pinned',
    chips.length > 0 && chips.join(', '),
  ].flatMap((text) => text || []);
}

/** Insights are about what the traffic list shows, so the two share one filter. */
export function ScopeBar(): ReactNode {
  const traffic = useTraffic();
  return (
    <>
      {narrowings(traffic).map((text) => (
        <Badge key={text} tone="info">
          {text}
        </Badge>
      ))}
      {isNarrowed(traffic) && (
        <Button variant="ghost" onClick={showEverything}>
          Include everything
        </Button>
      )}
      <div className={styles.filter}>
        <FilterInput
          label="Filter"
          placeholder="Filter, as host:api"
          value={traffic.text}
          onChange={setFilter}
          floatingError
        />
      </div>
    </>
  );
}
