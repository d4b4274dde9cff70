import { BookmarkPlus, Trash2 } from 'lucide-react';
import type { Command } from '../../app/feature.ts';
import { type MenuItem, promptText, toast } from '../../ui/index.ts';
import { savedFilters } from '../choices.ts';
import { setFilter } from '../store.ts';

type Saved = ReturnType<typeof savedFilters.get>[number];

const without = (name: string) => savedFilters.get().filter((saved) => saved.name !== name);

function store(saved: Saved): void {
  savedFilters.set([...without(saved.name), saved].sort((a, b) => a.name.localeCompare(b.name)));
}

export async function saveFilter(filter: string): Promise<void> {
  const name = await promptText({
    title: 'Save this filter',
    message: filter,
    label: 'Name',
    action: 'Save',
    check: (text) => (savedFilters.get().some((saved) => saved.name === text) ? 'That name is taken.' : undefined),
  });
  if (name) store({ name, filter, version: 2 });
}

function remove(saved: Saved): void {
  savedFilters.set(without(saved.name));
  toast(`Removed “${saved.name}”`, { action: { title: 'Undo', run: () => store(saved) } });
}

/** `current` is what the box holds, or empty if that cannot be saved. */
export function savedFilterMenu(all: readonly Saved[], current: string): MenuItem[] {
  const save = { title: 'Save this filter…', icon: BookmarkPlus, disabled: !current, run: () => saveFilter(current) };
  if (all.length === 0) return [{ heading: 'No saved filters' }, save];
  return [
    ...all.map(({ name, filter }) => ({ title: name, detail: filter, run: () => setFilter(filter) })),
    'separator',
    save,
    { title: 'Remove', icon: Trash2, items: all.map((saved) => ({ title: saved.name, run: () => remove(saved) })) },
  ];
}

export function savedFilterCommands(): Command[] {
  return savedFilters.get().map(({ name, filter }) => ({
    id: `traffic.saved.${name}`,
    title: name,
    group: 'Saved filters',
    screen: 'traffic',
    run: () => setFilter(filter),
  }));
}
