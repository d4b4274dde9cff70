import { Braces } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button, Menu, type MenuItem } from '../../ui/index.ts';
import { currentEnvironment, useLibrary } from '../library.ts';
import { editEnvironment } from './environment-dialog.tsx';

/** Chooses among the saved environments, and those that files beside the request's `collection` define. */
export function EnvironmentSwitch({ collection }: { collection?: string }): ReactNode {
  const { environments, collections } = useLibrary();
  const chosen = currentEnvironment.use();
  const beside = collections.find(({ path }) => path === collection)?.environments ?? [];
  const names = [...new Set([...environments.map(({ name }) => name), ...beside])].sort();
  const current = names.includes(chosen) ? chosen : '';
  const items: MenuItem[] = [
    ...['', ...names].map((name) => ({
      title: name || 'No environment',
      checked: name === current,
      run: () => currentEnvironment.set(name),
    })),
    'separator',
    ...(current ? [{ title: `Edit ${current}…`, run: () => editEnvironment(current) }] : []),
    { title: 'New environment…', run: () => editEnvironment('') },
  ];
  return (
    <Menu items={items} align="end">
      <Button variant="ghost" icon={Braces} title="Choose the environment">
        {current || 'No environment'}
      </Button>
    </Menu>
  );
}
