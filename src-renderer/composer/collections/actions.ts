import { z } from 'zod';
import type { ListedCollection } from '../../../src-shared/api/collections.ts';
import { formatCount } from '../../../src-shared/quantities.ts';
import { showScreen } from '../../app/navigation.ts';
import { choice } from '../../app/remembered.ts';
import { engine } from '../../engine/engine.ts';
import { isDesktop, pickFile, saveFile } from '../../engine/files.ts';
import { confirm, promptText, toast } from '../../ui/index.ts';
import { currentEnvironment } from '../library.ts';

const MAX_SHOWN_NOTES = 5;

export const shownList = choice<'history' | 'saved'>('composer.list', 'history', z.enum(['history', 'saved']));

/** Adds a collection or an environment. A browser gives only a copy of a chosen file, so there it is copied in. */
export async function importFrom(file: string, copy = !isDesktop): Promise<void> {
  const { name, path, count, notes } = await engine.call('collections.import', { path: file, copy });
  showScreen('compose');
  if (path) shownList.set('saved');
  else currentEnvironment.set(name);
  const added = path
    ? `${name}, with ${formatCount(count, 'request')}`
    : `the environment ${name}, with ${formatCount(count, 'variable')}`;
  const more = notes.length > MAX_SHOWN_NOTES ? [`And ${formatCount(notes.length - MAX_SHOWN_NOTES)} more.`] : [];
  toast([`Added ${added}.`, ...notes.slice(0, MAX_SHOWN_NOTES), ...more].join(' '), {
    tone: notes.length ? 'warning' : 'success',
  });
}

export async function importCollection(): Promise<void> {
  const file = await pickFile();
  if (file) await importFrom(file.path);
}

export async function openByPath(): Promise<void> {
  const message = 'The file stays where it is, and is read again whenever it changes.';
  const path = await promptText({ title: 'Open a .http file', message, label: 'Path', action: 'Open' });
  if (path) await importFrom(path.replace(/^"(.*)"$/, '$1'), false);
}

export async function newCollection(): Promise<void> {
  const name = await promptText({ title: 'New collection', label: 'Name', action: 'Create' });
  if (name) await engine.call('collections.create', { name: name.slice(0, 100) });
}

export const exportCollection = ({ path, name }: ListedCollection): Promise<unknown> =>
  saveFile(`${name}.http`, (to) => engine.call('collections.export', { path, to }));

export async function removeCollection({ path, name, own }: ListedCollection): Promise<void> {
  const question = own
    ? { title: `Delete ${name}?`, message: 'Its file, its requests and its secrets are deleted.', action: 'Delete' }
    : {
        title: `Close ${name}?`,
        message: 'Its file stays. Any secrets that Tapline keeps for it are deleted.',
        action: 'Close',
      };
  if (await confirm({ ...question, danger: true })) await engine.call('collections.remove', { path });
}
