import { ChevronDown, ChevronRight, Ellipsis } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { z } from 'zod';
import type { ListedCollection } from '../../../src-shared/api/collections.ts';
import type { SavedRequest } from '../../../src-shared/api/composer.ts';
import { formatCount } from '../../../src-shared/quantities.ts';
import { useRemembered } from '../../app/remembered.ts';
import { Button, IconButton, Menu } from '../../ui/index.ts';
import { addressOf, deleteSaved, rename, useLibrary } from '../library.ts';
import styles from '../sidebar.module.css';
import { Entry } from '../sidebar-entry.tsx';
import { openTab } from '../tabs.ts';
import { exportCollection, removeCollection } from './actions.ts';
import { editCollectionText } from './text-dialog.tsx';

/** How many requests of one collection are drawn at a time. */
const PAGE = 100;

interface ListProps {
  requests: SavedRequest[];
  savedId?: string;
  /** The requests are those that a search found, so empty collections are hidden and none is folded. */
  searching: boolean;
}

function Saved({ request, current }: { request: SavedRequest; current: boolean }): ReactNode {
  const { id, name, draft } = request;
  // A host that is a variable is the same for a whole collection, and tells no request from another.
  const { host, path } = addressOf(draft.url);
  const items = [
    { title: 'Rename…', run: () => rename(request) },
    { title: 'Delete', danger: true, run: () => deleteSaved(request) },
  ];
  return (
    <Entry
      method={draft.method}
      title={name.split(' / ').at(-1) || name}
      tooltip={`${name}\n${draft.url}`}
      current={current}
      detail={
        <small className={`truncate muted ${styles.host}`}>
          {name.split(' / ').slice(0, -1).join(' / ') || (host.includes('{{') ? path : host)}
          {draft.reference && ` · @${draft.reference}`}
        </small>
      }
      open={() => openTab({ draft, savedId: id })}
    >
      <Menu items={items} align="end">
        <IconButton icon={Ellipsis} label={`Actions for ${name}`} />
      </Menu>
    </Entry>
  );
}

function Requests({ requests, savedId }: ListProps): ReactNode {
  const [most, setMost] = useState(PAGE);
  return (
    <>
      <ul>
        {requests.slice(0, most).map((one) => (
          <Saved key={one.id} request={one} current={one.id === savedId} />
        ))}
      </ul>
      {requests.length > most && (
        <Button variant="ghost" onClick={() => setMost(most + PAGE)}>
          {formatCount(requests.length - most)} more
        </Button>
      )}
    </>
  );
}

function Group({ collection, ...list }: ListProps & { collection: ListedCollection }): ReactNode {
  const { path, name, own, problems } = collection;
  const [folded, setFolded] = useRemembered<string[]>('composer.folded', [], z.array(z.string()));
  const isOpen = list.searching || !folded.includes(path);
  if (list.searching && list.requests.length === 0) return null;
  const items = [
    { title: 'Edit as text…', run: () => editCollectionText(path) },
    { title: 'Export…', run: () => exportCollection(collection) },
    { title: own ? 'Delete…' : 'Close…', danger: true, run: () => removeCollection(collection) },
  ];
  return (
    <div className={styles.group}>
      <div className={styles.heading}>
        <button
          type="button"
          title={path}
          aria-expanded={isOpen}
          onClick={() => setFolded(isOpen ? [...folded, path] : folded.filter((one) => one !== path))}
        >
          {isOpen ? <ChevronDown aria-hidden /> : <ChevronRight aria-hidden />}
          <span className="truncate">{name}</span>
          <small className="muted numeric">{formatCount(list.requests.length)}</small>
        </button>
        <Menu items={items} align="end">
          <IconButton icon={Ellipsis} label={`Actions for the collection ${name}`} />
        </Menu>
      </div>
      {isOpen && problems.map((problem) => <p key={problem}>{problem}</p>)}
      {isOpen && <Requests {...list} />}
    </div>
  );
}

export function CollectionList({ requests, ...rest }: ListProps): ReactNode {
  const { collections } = useLibrary();
  const within = (path?: string): SavedRequest[] => requests.filter(({ collection }) => collection === path);
  return (
    <div className={styles.list}>
      {within().length > 0 && <Requests {...rest} requests={within()} />}
      {collections.map((one) => (
        <Group key={one.path} {...rest} collection={one} requests={within(one.path)} />
      ))}
    </div>
  );
}
