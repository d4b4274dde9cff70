import { Plus, X } from 'lucide-react';
import { type ReactNode, useEffect, useMemo, useRef, useState } from 'react';
import type { ComposerTab } from '../../src-shared/api/composer.ts';
import { attempt, Button, ContextMenu, IconButton, Spinner } from '../ui/index.ts';
import styles from './composer.module.css';
import { titleOf, useLibrary } from './library.ts';
import { Method } from './method.tsx';
import { askForCommand } from './paste-dialog.tsx';
import { cancel, useSendings } from './sending.ts';
import { currentId, useTabs } from './tab-sync.ts';
import { closeTabs, hashOf, newTab, openTab } from './tabs.ts';
import { EnvironmentSwitch } from './variables/environment-switch.tsx';

/** What a closed tab was sending is cancelled. */
export function close(tabs: ComposerTab[]): void {
  for (const tab of tabs) attempt(cancel(tab));
  closeTabs(tabs);
}

function Tab({ tab, current }: { tab: ComposerTab; current: boolean }): ReactNode {
  const { id, draft, savedId } = tab;
  const saved = useLibrary((library) => library.saved.find((one) => one.id === savedId));
  const busy = useSendings((sendings) => sendings[id]?.busy);
  const changed = useMemo(() => saved && hashOf(saved.draft) !== hashOf(draft), [saved, draft]);
  const [menuAt, setMenuAt] = useState<{ x: number; y: number }>();
  const box = useRef<HTMLLIElement>(null);
  useEffect(() => {
    if (current) box.current?.scrollIntoView({ inline: 'nearest', block: 'nearest' });
  }, [current]);
  const title = saved?.name.split(' / ').at(-1) || titleOf(draft.url);
  const items = [
    { title: 'Duplicate', run: () => openTab({ draft }) },
    { title: 'Close', run: () => close([tab]) },
    { title: 'Close the others', run: () => close(useTabs.getState().tabs.filter((other) => other.id !== id)) },
  ];
  return (
    <li ref={box} className={styles.tab} data-current={current || undefined}>
      <button
        type="button"
        title={draft.url}
        aria-current={current || undefined}
        onClick={() => currentId.set(id)}
        onAuxClick={({ button }) => button === 1 && close([tab])}
        onContextMenu={(event) => {
          event.preventDefault();
          setMenuAt({ x: event.clientX, y: event.clientY });
        }}
      >
        <Method method={draft.method} />
        <span className="truncate">{title}</span>
        {busy ? <Spinner label="Sending" /> : changed && <i role="img" aria-label="Not saved" />}
      </button>
      <button type="button" aria-label={`Close ${title}`} onClick={() => close([tab])}>
        <X aria-hidden />
      </button>
      {menuAt && <ContextMenu label="Tab" at={menuAt} items={items} onClose={() => setMenuAt(undefined)} />}
    </li>
  );
}

export function TabStrip({ tabs, current }: { tabs: ComposerTab[]; current: ComposerTab }): ReactNode {
  return (
    <div className={styles.strip}>
      <ul aria-label="Open requests" onWheel={({ currentTarget, deltaY }) => currentTarget.scrollBy(deltaY, 0)}>
        {tabs.map((tab) => (
          <Tab key={tab.id} tab={tab} current={tab === current} />
        ))}
      </ul>
      <IconButton icon={Plus} label="New request" shortcut="N" onClick={() => attempt(newTab)} />
      <span className="grow" />
      <Button variant="ghost" onClick={askForCommand}>
        Paste curl…
      </Button>
      <EnvironmentSwitch collection={current.draft.collection} />
    </div>
  );
}
