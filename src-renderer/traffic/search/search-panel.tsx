import { CaseSensitive, Regex, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { formatCount } from '../../../src-shared/quantities.ts';
import { Button, IconButton, Progress, TextInput } from '../../ui/index.ts';
import { focusPart, PARTS } from '../parts.ts';
import { HitList } from './hit-list.tsx';
import styles from './search.module.css';
import { cancelSearch, closeSearch, type SearchQuery, startSearch, useSearch } from './search-state.ts';

const edit = (change: Partial<SearchQuery>) => useSearch.setState(({ query }) => ({ query: { ...query, ...change } }));

function setOption(change: Partial<SearchQuery>): void {
  edit(change);
  if (useSearch.getState().run) startSearch();
}

function close(): void {
  closeSearch();
  focusPart('list');
}

function Outcome() {
  const run = useSearch((search) => search.run);
  if (!run)
    return (
      <p className="muted">Looks through the URLs, headers, decoded bodies and messages of what the list shows.</p>
    );
  const { state, hits, done, total } = run;
  if (state === 'failed') {
    return (
      <p role="alert" className={styles.error}>
        {run.error}
      </p>
    );
  }
  const found = formatCount(hits.length, 'match', 'matches');
  if (state === 'running') {
    return (
      <>
        <div className="inline">
          <span className="grow muted numeric">
            {found}, {formatCount(done)} of {formatCount(total)}
          </span>
          <Button variant="link" onClick={cancelSearch}>
            Cancel
          </Button>
        </div>
        <Progress label="Search progress" value={done} max={total} />
      </>
    );
  }
  const sentences = {
    done: `${hits.length ? found : 'No match'} in ${formatCount(total, 'exchange')}`,
    cancelled: `Cancelled, with ${found} in ${formatCount(done)} of ${formatCount(total, 'exchange')}`,
    limit: `Stopped at ${found}. Narrow the list to find others.`,
  };
  return (
    <p role="status" className="muted">
      {sentences[state]}
    </p>
  );
}

export function SearchPanel(): ReactNode {
  const { text, regex, matchCase } = useSearch((search) => search.query);
  return (
    <section className={styles.panel} aria-label="Search results">
      <div className={styles.controls}>
        <div className={styles.query}>
          <TextInput
            id={PARTS.search}
            aria-label="Search headers and bodies"
            placeholder="Search, then Enter"
            value={text}
            onChange={(next) => edit({ text: next })}
            onKeyDown={(event) => {
              if (event.nativeEvent.isComposing) return;
              if (event.key === 'Enter') startSearch();
              if (event.key === 'Escape') close();
              if (event.key === 'ArrowDown') focusPart('hits');
            }}
          />
          <IconButton
            icon={CaseSensitive}
            label="Match case"
            pressed={matchCase}
            onClick={() => setOption({ matchCase: !matchCase })}
          />
          <IconButton
            icon={Regex}
            label="Regular expression"
            pressed={regex}
            onClick={() => setOption({ regex: !regex })}
          />
          <IconButton icon={X} label="Close search" onClick={close} />
        </div>
        <Outcome />
      </div>
      <HitList />
    </section>
  );
}
