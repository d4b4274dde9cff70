import { create } from 'zustand';
import type { ComposerTab } from '../../src-shared/api/composer.ts';
import { blankDraft } from '../../src-shared/draft/draft.ts';
import { codeOf } from '../../src-shared/user-error.ts';
import { oneAtATime } from '../app/one-at-a-time.ts';
import { choice } from '../app/remembered.ts';
import { onReconnect } from '../engine/connection.ts';
import { engine } from '../engine/engine.ts';
import { reportFailure, toast } from '../ui/index.ts';

/**
 * The open tabs, which the engine stores and every window shows. They are empty until they have been loaded, and from
 * then on there is always one. `replaced` counts how often each was replaced by something other than typing here.
 */
export const useTabs = create<{ tabs: ComposerTab[]; replaced: Record<string, number> }>(() => ({
  tabs: [],
  replaced: {},
}));
export const currentId = choice('composer.tab', '');

/** `crypto.randomUUID` needs a secure context, which an inspector reached through a tunnel may not be. */
export const newId = (): string => crypto.getRandomValues(new Uint32Array(3)).join('-');
export const allTabs = (): ComposerTab[] => useTabs.getState().tabs;
export const blankTab = (): ComposerTab => ({ id: newId(), draft: blankDraft() });

const WINDOW = `${newId()}/`;
let writes = 0;
const unwritten = new Set<string>();
const writing = new Set<string>();
const hasOwnEdits = (id: string): boolean => unwritten.has(id) || writing.has(id);

export const markReplaced = (id: string): void =>
  useTabs.setState(({ replaced }) => ({ replaced: { ...replaced, [id]: (replaced[id] ?? 0) + 1 } }));

/** Shows a tab as another window left it. Without `tab`, that window closed it. */
function adopt(id: string, tab: ComposerTab | undefined): void {
  const known = allTabs().find((one) => one.id === id);
  if (tab ? tab.revision?.startsWith(WINDOW) || (tab.revision && tab.revision === known?.revision) : !known) return;
  const tabs = known
    ? allTabs().flatMap((one) => (one === known ? (tab ?? []) : one))
    : [...allTabs(), ...(tab ? [tab] : [])];
  useTabs.setState({ tabs: tabs.length ? tabs : [blankTab()] });
  markReplaced(id);
}

/** Two windows edited one tab before either saw the other's edit. This window's version moves to a tab of its own. */
async function keepBoth(id: string): Promise<void> {
  const theirs = (await engine.call('composer.tabs')).find((one) => one.id === id);
  const mine = allTabs().find((one) => one.id === id);
  if (!mine) return;
  const copy = { ...mine, id: newId(), revision: undefined };
  unwritten.delete(id);
  setTabs([...allTabs(), copy], copy.id);
  adopt(id, theirs);
  currentId.set(copy.id);
  toast('Another window changed this request too. Each version now has its own tab.', { tone: 'warning' });
}

async function writeTab(id: string): Promise<void> {
  const tab = allTabs().find((one) => one.id === id);
  unwritten.delete(id);
  writing.add(id);
  try {
    if (tab) await engine.call('composer.keepTab', { ...tab, seen: tab.revision, revision: WINDOW + ++writes });
    else await engine.call('composer.closeTab', { id });
  } catch (error) {
    if (codeOf(error) === 'disconnected') unwritten.add(id);
    else if (codeOf(error) === 'conflict') await keepBoth(id).catch(reportFailure);
    else reportFailure(error);
  } finally {
    writing.delete(id);
  }
}

const writeAll = (): Promise<unknown> => Promise.all([...unwritten].map(writeTab));
const write = oneAtATime(writeAll, 50);
onReconnect(write);
addEventListener('pagehide', writeAll);
engine.on('composer.tabChanged', ({ id, tab }) => allTabs().length > 0 && !hasOwnEdits(id) && adopt(id, tab));

export function setTabs(tabs: ComposerTab[], changed: string): void {
  useTabs.setState({ tabs });
  unwritten.add(changed);
  write();
}

/** With `again`, takes in what other windows did while this one was disconnected. */
export async function loadTabs(again = false): Promise<void> {
  if (allTabs().length && !again) return;
  const tabs = await engine.call('composer.tabs');
  if (!allTabs().length) useTabs.setState({ tabs: tabs.length ? tabs : [blankTab()] });
  else if (again) for (const tab of tabs) if (!hasOwnEdits(tab.id)) adopt(tab.id, tab);
}
