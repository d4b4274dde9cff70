import { create } from 'zustand';
import type { ComposerTab } from '../../src-shared/api/composer.ts';
import { blankDraft, type Draft } from '../../src-shared/draft/draft.ts';
import { codeOf } from '../../src-shared/user-error.ts';
import { showScreen } from '../app/navigation.ts';
import { oneAtATime } from '../app/one-at-a-time.ts';
import { choice } from '../app/remembered.ts';
import { onReconnect } from '../engine/connection.ts';
import { engine } from '../engine/engine.ts';
import { reportFailure, toast } from '../ui/index.ts';

type Opening = Omit<ComposerTab, 'id'>;

/** Empty until they have been loaded. From then on there is always one. */
export const useTabs = create<{ tabs: ComposerTab[] }>(() => ({ tabs: [] }));
export const currentId = choice('composer.tab', '');

/** `crypto.randomUUID` needs a secure context, which an inspector reached through a tunnel may not be. */
export const newId = (): string => crypto.getRandomValues(new Uint32Array(3)).join('-');

const allTabs = (): ComposerTab[] => useTabs.getState().tabs;
const unwritten = new Set<string>();

const write = oneAtATime(async () => {
  for (const id of [...unwritten]) {
    const tab = allTabs().find((one) => one.id === id);
    unwritten.delete(id);
    await (tab ? engine.call('composer.keepTab', tab) : engine.call('composer.closeTab', { id })).catch((error) =>
      codeOf(error) === 'disconnected' ? unwritten.add(id) : reportFailure(error),
    );
  }
}, 50);
onReconnect(write);

function setTabs(tabs: ComposerTab[], changed: string): void {
  useTabs.setState({ tabs });
  unwritten.add(changed);
  write();
}

const blankTab = (): ComposerTab => ({ id: newId(), draft: blankDraft() });

const isBlank = ({ draft, savedId }: ComposerTab): boolean =>
  !savedId && JSON.stringify(draft) === JSON.stringify(blankDraft());

export async function loadTabs(): Promise<void> {
  if (allTabs().length) return;
  const tabs = await engine.call('composer.tabs');
  if (!allTabs().length) useTabs.setState({ tabs: tabs.length ? tabs : [blankTab()] });
}

export const tabIn = (tabs: ComposerTab[], id: string): ComposerTab | undefined =>
  tabs.find((tab) => tab.id === id) ?? tabs[0];

export const currentTab = (): ComposerTab | undefined => tabIn(allTabs(), currentId.get());

export function changeTab(id: string, change: Partial<Opening>): void {
  setTabs(
    allTabs().map((tab) => (tab.id === id ? { ...tab, ...change } : tab)),
    id,
  );
}

export function changeDraft(id: string, change: Partial<Draft>): void {
  const tab = allTabs().find((one) => one.id === id);
  if (tab) changeTab(id, { draft: { ...tab.draft, ...change } });
}

function addTab(tab: ComposerTab): void {
  setTabs([...allTabs(), tab], tab.id);
  currentId.set(tab.id);
  showScreen('compose');
}

export async function newTab(): Promise<void> {
  const wasLoaded = allTabs().length > 0;
  await loadTabs();
  if (wasLoaded || !allTabs().every(isBlank)) addTab(blankTab());
  showScreen('compose');
}

function removeTab(id: string): void {
  const tabs = allTabs();
  const at = tabs.findIndex((tab) => tab.id === id);
  const rest = tabs.filter((tab) => tab.id !== id);
  if (currentTab()?.id === id) currentId.set(rest[Math.min(at, rest.length - 1)]?.id ?? '');
  setTabs(rest.length ? rest : [blankTab()], id);
}

/** Shows a request in a new tab, which takes the place of a blank one. A saved one that is open is only shown. */
export async function openTab(opening: Opening): Promise<void> {
  await loadTabs();
  const open = opening.savedId && allTabs().find(({ savedId }) => savedId === opening.savedId);
  if (open) {
    currentId.set(open.id);
    return showScreen('compose');
  }
  const before = currentTab();
  addTab({ ...opening, id: newId() });
  if (before && isBlank(before)) removeTab(before.id);
}

export function closeTabs(closed: ComposerTab[]): void {
  const worthKeeping = closed.filter((tab) => !isBlank(tab));
  for (const { id } of closed) removeTab(id);
  if (worthKeeping.length === 0) return;
  const action = { title: 'Undo', run: () => worthKeeping.forEach(addTab) };
  toast(closed.length > 1 ? `Closed ${closed.length} tabs` : 'Closed the tab', { action });
}
