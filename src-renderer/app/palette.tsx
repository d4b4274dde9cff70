import { Command as Cmdk } from 'cmdk';
import { Search } from 'lucide-react';
import { Dialog } from 'radix-ui';
import { type ReactNode, useState } from 'react';
import { afterClosing, attempt, Kbd, stayOpenOnDoubleClick, useReturnFocus } from '../ui/index.ts';
import { availableCommands } from './commands.ts';
import { groupsOf } from './groups.ts';
import styles from './palette.module.css';

/** Every word typed must be there. Scattered letters, the default, match nearly everything. */
function score(_id: string, search: string, [title = '', group = '']: string[] = []): number {
  const text = `${title} ${group}`.toLowerCase();
  const typed = search.toLowerCase().trim();
  if (!typed.split(/\s+/).every((word) => text.includes(word))) return 0;
  return text.startsWith(typed) ? 1 : text.includes(typed) ? 0.7 : 0.4;
}

export function Palette({ onClose }: { onClose(): void }): ReactNode {
  const [commands] = useState(() => availableCommands().filter(({ id }) => id !== 'app.palette'));
  const returnFocus = useReturnFocus();
  return (
    <Dialog.Root open onOpenChange={onClose}>
      <Dialog.Portal>
        <Dialog.Overlay className={styles.scrim} />
        <Dialog.Content
          className={styles.palette}
          aria-describedby={undefined}
          onCloseAutoFocus={returnFocus}
          onPointerDownOutside={stayOpenOnDoubleClick}
        >
          <Dialog.Title className="visually-hidden">Commands</Dialog.Title>
          <Cmdk label="Command" filter={score} loop vimBindings={false}>
            <div className={styles.search}>
              <Search aria-hidden />
              <Cmdk.Input placeholder="Type a command" />
            </div>
            <Cmdk.List>
              <Cmdk.Empty>No command matches.</Cmdk.Empty>
              {groupsOf(commands).map(([group, members]) => (
                <Cmdk.Group key={group} heading={group}>
                  {members.map(({ id, title, shortcut, run }) => (
                    <Cmdk.Item
                      key={id}
                      value={id}
                      keywords={[title, group]}
                      onSelect={() => {
                        onClose();
                        afterClosing(() => attempt(run));
                      }}
                    >
                      <span className="grow truncate">{title}</span>
                      {shortcut && <Kbd shortcut={shortcut} />}
                    </Cmdk.Item>
                  ))}
                </Cmdk.Group>
              ))}
            </Cmdk.List>
          </Cmdk>
        </Dialog.Content>
      </Dialog.Portal>
    </Dialog.Root>
  );
}
