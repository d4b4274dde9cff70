import { create } from 'zustand';
import type { ComposerTab, Library, SavedRequest } from '../../src-shared/api/composer.ts';
import { engine } from '../engine/engine.ts';
import { promptText, toast } from '../ui/index.ts';
import { changeTab, newId } from './tabs.ts';

export const useLibrary = create<Library>(() => ({ saved: [], history: [] }));
engine.on('composer.changed', (library) => useLibrary.setState(library));

export async function loadLibrary(): Promise<void> {
  useLibrary.setState(await engine.call('composer.library'));
}

/** The host and the path of a typed URL. */
export function addressOf(url: string): { host: string; path: string } {
  const [, host = '', path = ''] = /^(?:\w+:\/\/)?(?:[^/?#]*@)?([^/?#]*)([^?#]*)/.exec(url.trim()) ?? [];
  return { host, path: path || '/' };
}

export function titleOf(url: string): string {
  const { host, path } = addressOf(url);
  return (path === '/' ? host : path) || 'New request';
}

const askName = (title: string, initial: string) => promptText({ title, label: 'Name', initial, action: 'Save' });

export async function saveAs({ id: tab, draft }: ComposerTab): Promise<void> {
  const name = await askName('Save this request', titleOf(draft.url));
  if (!name) return;
  const id = newId();
  await engine.call('composer.save', { id, name, draft });
  changeTab(tab, { savedId: id });
}

export async function save(tab: ComposerTab): Promise<void> {
  const saved = useLibrary.getState().saved.find(({ id }) => id === tab.savedId);
  if (!saved) return saveAs(tab);
  await engine.call('composer.save', { ...saved, draft: tab.draft });
  toast(`Saved ${saved.name}`, { tone: 'success' });
}

export async function rename(saved: SavedRequest): Promise<void> {
  const name = await askName('Rename this request', saved.name);
  if (name) await engine.call('composer.save', { ...saved, name });
}

export async function deleteSaved(saved: SavedRequest): Promise<void> {
  await engine.call('composer.deleteSaved', { id: saved.id });
  toast(`Deleted ${saved.name}`, { action: { title: 'Undo', run: () => engine.call('composer.save', saved) } });
}

/** JSON that does not depend on the order of keys, which the engine's checks change. */
export const canonical = (value: unknown): string =>
  JSON.stringify(value, (_, one) =>
    one?.constructor === Object ? Object.fromEntries(Object.entries(one).sort(([a], [b]) => (a < b ? -1 : 1))) : one,
  );
