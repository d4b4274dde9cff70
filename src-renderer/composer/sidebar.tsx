import { Ellipsis, Trash2, X } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { z } from 'zod';
import type { ListedRequest, SavedRequest } from '../../src-shared/api/composer.ts';
import { formatDateTime } from '../../src-shared/quantities.ts';
import { useRemembered } from '../app/remembered.ts';
import { engine } from '../engine/engine.ts';
import { attempt, confirm, IconButton, Menu, Tabs, TextInput, toneOfStatus } from '../ui/index.ts';
import { addressOf, deleteSaved, rename, useLibrary } from './library.ts';
import { Method } from './method.tsx';
import styles from './sidebar.module.css';
import { openTab } from './tabs.ts';

const LIST = z.enum(['history', 'saved']);

interface EntryProps {
  method: string;
  title: string;
  detail: ReactNode;
  tooltip: string;
  current?: boolean;
  open(): Promise<void>;
  /** A button that shows under the pointer. */
  children: ReactNode;
}

function Entry({ method, title, detail, tooltip, current, open, children }: EntryProps): ReactNode {
  return (
    <li className={styles.entry}>
      <button type="button" title={tooltip} aria-current={current || undefined} onClick={() => attempt(open)}>
        <Method method={method} />
        <span className="truncate">{title}</span>
        {detail}
      </button>
      {children}
    </li>
  );
}

function Saved({ request, current }: { request: SavedRequest; current: boolean }): ReactNode {
  const { id, name, draft } = request;
  const items = [
    { title: 'Rename…', run: () => rename(request) },
    { title: 'Delete', danger: true, run: () => deleteSaved(request) },
  ];
  return (
    <Entry
      method={draft.method}
      title={name}
      tooltip={draft.url}
      current={current}
      detail={<small className={`truncate muted ${styles.host}`}>{addressOf(draft.url).host}</small>}
      open={() => openTab({ draft, savedId: id })}
    >
      <Menu items={items} align="end">
        <IconButton icon={Ellipsis} label={`Actions for ${name}`} />
      </Menu>
    </Entry>
  );
}

function Sent({ id, at, method, url, status }: ListedRequest): ReactNode {
  const { host, path } = addressOf(url);
  const detail = (
    <>
      <small
        className={`numeric ${styles.status}`}
        data-tone={status && status < 400 ? 'neutral' : toneOfStatus(status ?? 500)}
      >
        {status ?? 'Failed'}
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
  const { saved, history } = useLibrary();
  const [shown, show] = useRemembered('composer.list', 'history', LIST);
  const [search, setSearch] = useState('');
  const matches = (...texts: string[]): boolean => texts.join(' ').toLowerCase().includes(search.trim().toLowerCase());
  const list = (total: number, entries: ReactNode[], empty: string): ReactNode =>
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
        {entries.length ? (
          <ul className={styles.list}>{entries}</ul>
        ) : (
          <p className={`muted ${styles.empty}`}>No request matches.</p>
        )}
      </>
    );
  const sent = history.filter(({ method, url }) => matches(method, url)).map((one) => <Sent key={one.id} {...one} />);
  const kept = saved
    .filter(({ name, draft }) => matches(name, draft.method, draft.url))
    .map((one) => <Saved key={one.id} request={one} current={one.id === savedId} />);
  return (
    <aside className={`pane ${styles.sidebar}`} aria-label="History and saved requests">
      <Tabs
        label="Lists"
        value={shown}
        onChange={show}
        tabs={[
          {
            id: 'history',
            title: 'History',
            content: list(history.length, sent, 'What you send appears here.'),
          },
          {
            id: 'saved',
            title: 'Saved',
            badge: saved.length,
            content: list(saved.length, kept, 'Save a request to keep it here.'),
          },
        ]}
        actions={
          shown === 'history' &&
          history.length > 0 && (
            <IconButton icon={Trash2} label="Clear the history" onClick={() => attempt(clearHistory)} />
          )
        }
      />
    </aside>
  );
}
