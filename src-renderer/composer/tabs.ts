import type { ComposerTab } from '../../src-shared/api/composer.ts';
import { blankDraft, type Draft } from '../../src-shared/draft/draft.ts';
import { withVariables } from '../../src-shared/draft/placeholders.ts';
import { showScreen } from '../app/navigation.ts';
import { toast } from '../ui/index.ts';
import { showFilledSection } from './request/section.ts';
import { allTabs, blankTab, currentId, loadTabs, newId, setTabs } from './tab-sync.ts';

type Opening = Omit<ComposerTab, 'id'>;

/** A short hash of what a draft says. It does not depend on the order of keys, which the engine's checks change. */
export function hashOf({ collection: _, ...draft }: Draft): string {
  const text = JSON.stringify(withVariables(draft), (_key, one) =>
    one?.constructor === Object ? Object.fromEntries(Object.entries(one).sort(([a], [b]) => (a < b ? -1 : 1))) : one,
  );
  let hash = 0;
  for (let at = 0; at < text.length; at++) hash = (hash * 131 + text.charCodeAt(at)) % 35_184_372_088_777;
  return String(hash);
}

const isBlank = ({ draft, savedId }: ComposerTab): boolean => !savedId && hashOf(draft) === hashOf(blankDraft());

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
  if (tab) changeTab(id, { draft: { ...withVariables(tab.draft), ...change } });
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
  showFilledSection(opening.draft);
  addTab({ ...opening, id: newId(), base: opening.savedId && hashOf(opening.draft) });
  if (before && isBlank(before)) removeTab(before.id);
}

export function closeTabs(closed: ComposerTab[]): void {
  const worthKeeping = closed.filter((tab) => !isBlank(tab));
  for (const { id } of closed) removeTab(id);
  if (worthKeeping.length === 0) return;
  const action = { title: 'Undo', run: () => worthKeeping.forEach(addTab) };
  toast(closed.length > 1 ? `Closed ${closed.length} tabs` : 'Closed the tab', { action });
}
