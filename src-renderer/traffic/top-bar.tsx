import { Ban, ListTree, PanelLeftClose, PanelLeftOpen, Pause, Play, SlidersHorizontal, TextSearch } from 'lucide-react';
import type { ReactNode } from 'react';
import type { SourceCount } from '../../src-shared/api/traffic.ts';
import { runCommand } from '../app/commands.ts';
import { useCaptures } from '../app/engine-state.ts';
import type { Choice } from '../app/remembered.ts';
import { Slot } from '../app/slot.tsx';
import { IconButton, Menu, type MenuItem, Toolbar } from '../ui/index.ts';
import { ARRIVAL_ORDER, axisMode, detailsPlace, grouped, sortOrder } from './choices.ts';
import { chosenColumns, columnMenu } from './columns/column-choices.ts';
import { TRAFFIC_COMMANDS } from './commands.ts';
import { FilterBox } from './filter/filter-box.tsx';
import { closeSearch, useSearch } from './search/search-state.ts';
import { useTraffic } from './store.ts';
import styles from './traffic-screen.module.css';

/** What makes a button run a command and show its shortcut. */
const does = (id: string) => ({
  shortcut: TRAFFIC_COMMANDS.find((command) => command.id === id)?.shortcut,
  onClick: () => runCommand(id),
});

function useOneOf<Value extends string>(choice: Choice<Value>, options: [NoInfer<Value>, string][]): MenuItem[] {
  const chosen = choice.use();
  return options.map(([value, title]) => ({ title, checked: value === chosen, run: () => choice.set(value) }));
}

function ViewMenu() {
  const { key, descending } = sortOrder.use();
  const items: MenuItem[] = [
    { title: 'Columns', items: columnMenu(chosenColumns.use()) },
    { heading: 'Order' },
    { title: 'Oldest first', checked: key === 'id' && !descending, run: () => sortOrder.set(ARRIVAL_ORDER) },
    {
      title: 'Newest first',
      checked: key === 'id' && descending,
      run: () => sortOrder.set({ key: 'id', descending: true }),
    },
    { heading: 'Waterfall' },
    ...useOneOf(axisMode, [
      ['screen', 'Fit the rows on screen'],
      ['all', 'Fit the whole list'],
      ['aligned', 'Start every bar at zero'],
    ]),
    { heading: 'Details' },
    ...useOneOf(detailsPlace, [
      ['auto', 'Wherever they fit'],
      ['beside', 'Beside the list'],
      ['below', 'Below the list'],
    ]),
  ];
  return (
    <Menu align="end" items={items}>
      <IconButton icon={SlidersHorizontal} label="View" />
    </Menu>
  );
}

export function TopBar({ sources, treeShown }: { sources: readonly SourceCount[]; treeShown: boolean }): ReactNode {
  const capture = useTraffic((traffic) => traffic.capture);
  const captures = useCaptures();
  const searching = useSearch((search) => search.open);
  const paused = captures?.paused;
  const readOnly = captures?.open.find(({ id }) => id === capture)?.readOnly;
  return (
    <Toolbar className={styles.bar}>
      <IconButton
        icon={treeShown ? PanelLeftClose : PanelLeftOpen}
        label={treeShown ? 'Hide sidebar' : 'Show sidebar'}
        {...does('traffic.sources')}
      />
      <Slot name="TopBar" />
      {capture === 'live' && (
        <IconButton icon={paused ? Play : Pause} label={paused ? 'Resume' : 'Pause'} {...does('traffic.pause')} />
      )}
      <IconButton icon={Ban} label="Clear" disabled={readOnly} {...does('traffic.clear')} />
      <div className={styles.filter}>
        <FilterBox sources={sources} />
      </div>
      <IconButton
        icon={TextSearch}
        label="Search"
        pressed={searching}
        {...does('traffic.search')}
        {...(searching && { onClick: closeSearch })}
      />
      <IconButton icon={ListTree} label="Group by connection" pressed={grouped.use()} {...does('traffic.group')} />
      <ViewMenu />
    </Toolbar>
  );
}
