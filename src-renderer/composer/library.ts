import { create } from 'zustand';
import type { ComposerTab, Library, SavedRequest } from '../../src-shared/api/composer.ts';
import { choice } from '../app/remembered.ts';
import { engine } from '../engine/engine.ts';
import { confirm, promptText, toast } from '../ui/index.ts';
import { allTabs, markReplaced } from './tab-sync.ts';
import { changeTab, hashOf } from './tabs.ts';

export const useLibrary = create<Library>(() => ({ saved: [], history: [], collections: [], environments: [] }));
export const currentEnvironment = choice('composer.environment', '');

function setLibrary(library: Library): void {
  useLibrary.setState(library);
  // A tab without edits of its own follows its collection's file.
  for (const { id, savedId, draft, base } of allTabs()) {
    const saved = savedId && library.saved.find((one) => one.id === savedId);
    if (!saved || hashOf(draft) !== (base ?? hashOf(saved.draft))) continue;
    if (hashOf(saved.draft) === base && saved.draft.collection === draft.collection) continue;
    changeTab(id, { draft: saved.draft, base: hashOf(saved.draft) });
    markReplaced(id);
  }
}
engine.on('composer.changed', setLibrary);

export const loadLibrary = async (): Promise<void> => setLibrary(await engine.call('composer.library'));

/** The host and the path of a typed URL. */
export function addressOf(url: string): { host: string; path: string } {
  const [, host = '', path = ''] = /^(?:\w+:\/\/)?(?:[^/?#]*@)?([^/?#]*)([^?#]*)/.exec(url.trim()) ?? [];
  return { host, path: path || '/' };
}

export function titleOf(url: string): string {
  const { host, path } = addressOf(url);
  return (path === '/' ? host : path) || 'New request';
}

/** Saves a tab's request, and makes the tab show the saved one. */
export async function saveTab(tab: ComposerTab, request: Omit<SavedRequest, 'draft'>): Promise<void> {
  const saved = await engine.call('composer.save', { ...request, draft: tab.draft });
  const now = allTabs().find(({ id }) => id === tab.id)?.draft ?? tab.draft;
  const draft = now === tab.draft ? saved.draft : { ...now, collection: saved.collection };
  changeTab(tab.id, { savedId: saved.id, base: hashOf(saved.draft), draft });
}

/** Saves over the tab's saved request. Gives false if it has none. */
export async function saveOver(tab: ComposerTab): Promise<boolean> {
  const saved = useLibrary.getState().saved.find(({ id }) => id === tab.savedId);
  if (!saved) return false;
  const isStale = tab.base !== undefined && ![tab.base, hashOf(tab.draft)].includes(hashOf(saved.draft));
  const question = {
    title: `Replace ${saved.name}?`,
    message: 'It has been changed in its file since you opened it here.',
  };
  if (isStale && !(await confirm({ ...question, action: 'Replace', danger: true }))) return true;
  await saveTab(tab, saved);
  toast(`Saved ${saved.name}`, { tone: 'success' });
  return true;
}

export async function rename({ id, name: initial }: SavedRequest): Promise<void> {
  const name = await promptText({ title: 'Rename this request', label: 'Name', initial, action: 'Save' });
  const saved = useLibrary.getState().saved.find((one) => one.id === id);
  if (name && saved) await engine.call('composer.save', { ...saved, name });
}

export async function deleteSaved(saved: SavedRequest): Promise<void> {
  await engine.call('composer.deleteSaved', { id: saved.id });
  toast(`Deleted ${saved.name}`, { action: { title: 'Undo', run: () => engine.call('composer.save', saved) } });
}
