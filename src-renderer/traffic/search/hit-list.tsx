// biome-ignore-all lint/a11y/useFocusableInteractive: the container holds the focus, and names its active item.
// biome-ignore-all lint/a11y/useKeyWithClickEvents: the container hears the keys.
import { type KeyboardEvent, memo, type ReactNode } from 'react';
import type { SearchHit } from '../../../src-shared/api/traffic.ts';
import { oneLine } from '../columns/cells.tsx';
import { PARTS } from '../parts.ts';
import { selectExchange, useTraffic } from '../store.ts';
import styles from './search.module.css';
import { useSearch } from './search-state.ts';

const PLACES: Record<SearchHit['where'], string> = {
  url: 'URL',
  'req.header': 'Request header',
  'res.header': 'Response header',
  'req.body': 'Request body',
  'res.body': 'Response body',
  message: 'Message',
};

/** Little enough that the match stays in sight in a narrow panel. */
const LEAD = 16;

const elementId = ({ row, where }: SearchHit) => `hit-${row.id}-${where}`;

function open(hit: SearchHit): void {
  useSearch.setState({ opened: hit });
  selectExchange(useTraffic.getState().capture, hit.row.id);
}

const Hit = memo(function Hit({ hit, selected }: { hit: SearchHit; selected: boolean }) {
  const { row, where, before, match, after } = hit;
  return (
    <div id={elementId(hit)} role="option" aria-selected={selected} onClick={() => open(hit)}>
      <div className="inline">
        <span className="grow truncate" title={oneLine(row.url)}>
          {oneLine(row.path || row.host)}
        </span>
        <small>{PLACES[where]}</small>
      </div>
      <div className="mono muted truncate">
        {before.length > LEAD ? `…${before.slice(-LEAD)}` : before}
        <mark>{oneLine(match)}</mark>
        {after}
      </div>
    </div>
  );
});

export function HitList(): ReactNode {
  const hits = useSearch((search) => search.run?.hits);
  const opened = useSearch((search) => search.opened);
  if (!hits?.length) return null;

  const onKeyDown = (event: KeyboardEvent) => {
    const at = opened ? hits.indexOf(opened) : -1;
    const hit = hits[{ ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: hits.length - 1 }[event.key] ?? -1];
    if (!hit) return;
    event.preventDefault();
    open(hit);
    document.getElementById(elementId(hit))?.scrollIntoView({ block: 'nearest' });
  };

  return (
    <div
      id={PARTS.hits}
      role="listbox"
      aria-label="Matches"
      aria-activedescendant={opened && elementId(opened)}
      tabIndex={0}
      className={styles.hits}
      onKeyDown={onKeyDown}
    >
      {hits.map((hit) => (
        <Hit key={elementId(hit)} hit={hit} selected={hit === opened} />
      ))}
    </div>
  );
}
