import { Bookmark, CircleHelp, ListFilter, X } from 'lucide-react';
import { type ReactNode, useEffect, useMemo } from 'react';
import type { SourceCount } from '../../../src-shared/api/traffic.ts';
import { filterError } from '../../../src-shared/filter/index.ts';
import { IconButton, Menu, Popover } from '../../ui/index.ts';
import { savedFilters } from '../choices.ts';
import { focusPart, PARTS } from '../parts.ts';
import { setFilter, useTraffic } from '../store.ts';
import { FilterHelp } from './filter-help.tsx';
import { FilterInput } from './filter-input.tsx';
import { savedFilterMenu } from './saved-filters.ts';

/** A word typed at speed is one query, not one for each letter. */
const SETTLE_MS = 90;

export function FilterBox({ sources }: { sources: readonly SourceCount[] }): ReactNode {
  const text = useTraffic((traffic) => traffic.text);
  const saved = savedFilters.use();
  const known = useMemo(
    () => ({
      host: sources.map(({ host }) => host),
      client: sources.map(({ client }) => client).filter(Boolean),
      app: sources.flatMap(({ app }) => app ?? []),
    }),
    [sources],
  );

  useEffect(() => {
    const timer = setTimeout(() => setFilter(text), SETTLE_MS);
    return () => clearTimeout(timer);
  }, [text]);

  function empty(): void {
    setFilter('');
    focusPart('filter');
  }

  return (
    <FilterInput
      id={PARTS.filter}
      label="Filter"
      placeholder="Filter by URL, or try status:4xx, size>1mb, -host:cdn"
      floatingError
      known={known}
      value={text}
      onChange={(next) => useTraffic.setState({ text: next })}
      onKeyDown={(event) => {
        if (event.key === 'Escape' && text) empty();
        else if (event.key === 'Escape' || event.key === 'ArrowDown') focusPart('list');
        else if (event.key === 'Enter') setFilter(text);
      }}
      before={<ListFilter aria-hidden />}
      after={
        <>
          {text && <IconButton icon={X} label="Empty the box" shortcut="Escape" onClick={empty} />}
          <Menu align="end" items={savedFilterMenu(saved, filterError(text) ? '' : text.trim())}>
            <IconButton icon={Bookmark} label="Saved" />
          </Menu>
          <Popover label="Syntax" align="end" trigger={<IconButton icon={CircleHelp} label="Syntax" />}>
            <FilterHelp />
          </Popover>
        </>
      }
    />
  );
}
