import { Plus, Trash2, X } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { ListedRequest } from '../../src-shared/api/composer.ts';
import { formatDateTime } from '../../src-shared/quantities.ts';
import { engine } from '../engine/engine.ts';
import { attempt, confirm, IconButton, Menu, Tabs, TextInput, toneOfStatus } from '../ui/index.ts';
import { importCollection, newCollection, openByPath, shownList } from './collections/actions.ts';
import { CollectionList } from './collections/collection-list.tsx';
import { addressOf, useLibrary } from './library.ts';
import styles from './sidebar.module.css';
import { Entry } from './sidebar-entry.tsx';
import { openTab } from './tabs.ts';

const ADDING = [
  { title: 'New collection…', run: newCollection },
  { title: 'Import Postman, OpenAPI or .http…', run: importCollection },
  { title: 'Open a .http file by its path…', run: openByPath },
];

function Sent({ id, at, method, url, status, stopped }: ListedRequest): ReactNode {
  const { host, path } = addressOf(url);
  const detail = (
    <>
      <small
        className={`numeric ${styles.status}`}
        data-tone={stopped || (status && status < 400) ? 'neutral' : toneOfStatus(status ?? 500)}
      >
        {status ?? (stopped ? 'Stopped' : 'Failed')}
      </small>
      <small className={`truncate muted ${styles.host}`}>{host}</small>
    </>
  );
  return (
    <Entry
      method={method}
      title={path}
      tooltip={`${url}\n${formatDateTime(at)}`}
      detail={detail}
      open={async () => openTab({ draft: await engine.call('composer.recall', { id }) })}
    >
      <IconButton
        icon={X}
        label="Remove from the history"
        onClick={() => attempt(engine.call('composer.forget', { id }))}
      />
    </Entry>
  );
}

async function clearHistory(): Promise<void> {
  const question = { title: 'Clear the history?', message: 'Saved requests and open tabs stay.', action: 'Clear' };
  if (await confirm({ ...question, danger: true })) await engine.call('composer.forget', {});
}

export function Sidebar({ savedId }: { savedId?: string }): ReactNode {
  const { saved, history, collections } = useLibrary();
  const shown = shownList.use();
  const [search, setSearch] = useState('');
  const matches = (...texts: string[]): boolean => texts.join(' ').toLowerCase().includes(search.trim().toLowerCase());
  const list = (total: number, entries: ReactNode, empty: string): ReactNode =>
    total === 0 ? (
      <p className={`muted ${styles.empty}`}>{empty}</p>
    ) : (
      <>
        <div className={styles.search}>
          <TextInput
            type="search"
            aria-label="Search requests"
            placeholder="Search"
            value={search}
            onChange={setSearch}
          />
        </div>
        {entries || <p className={`muted ${styles.empty}`}>No request matches.</p>}
      </>
    );
  const sent = history.filter(({ method, url }) => matches(method, url)).map((one) => <Sent key={one.id} {...one} />);
  const kept = saved.filter(({ name, draft }) => matches(name, draft.method, draft.url));
  const searching = search.trim() !== '';
  const groups = (kept.length > 0 || !searching) && (
    <CollectionList requests={kept} savedId={savedId} searching={searching} />
  );
  return (
    <aside className={`pane ${styles.sidebar}`} aria-label="History and saved requests">
      <Tabs
        label="Lists"
        value={shown}
        onChange={shownList.set}
        tabs={[
          {
            id: 'history',
            title: 'History',
            content: list(
              history.length,
              sent.length > 0 && <ul className={styles.list}>{sent}</ul>,
              'What you send appears here.',
            ),
          },
          {
            id: 'saved',
            title: 'Saved',
            badge: saved.length,
            content: list(
              saved.length + collections.length,
              groups,
              'Save a request to keep it here, or import a collection with +.',
            ),
          },
        ]}
        actions={
          shown === 'saved' ? (
            <Menu items={ADDING} align="end">
              <IconButton icon={Plus} label="Add a collection" />
            </Menu>
          ) : (
            history.length > 0 && (
              <IconButton icon={Trash2} label="Clear the history" onClick={() => attempt(clearHistory)} />
            )
          )
        }
      />
    </aside>
  );
}
