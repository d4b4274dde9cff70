import type { ReactNode } from 'react';
import { Dialog, Kbd } from '../ui/index.ts';
import { allCommands } from './commands.ts';
import type { KeyHint } from './feature.ts';
import { groupsOf } from './groups.ts';
import styles from './palette.module.css';
import { gather } from './registry.ts';

function allKeys(): KeyHint[] {
  const hints = [
    ...allCommands(),
    ...gather((feature) => feature.keys),
    ...gather((feature) => feature.rowActions).map((action) => ({
      ...action,
      title: [action.submenu, action.title].filter(Boolean).join(' '),
      group: 'Selection',
    })),
  ];
  const byKey = new Map<string, KeyHint>();
  for (const { title, group, shortcut } of hints) if (shortcut) byKey.set(group + shortcut, { title, group, shortcut });
  return [...byKey.values()];
}

export function ShortcutList({ onClose }: { onClose(): void }): ReactNode {
  return (
    <Dialog title="Keyboard shortcuts" size="large" onClose={onClose}>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it takes the focus so that the keyboard can scroll it. */}
      <div className={styles.shortcuts} tabIndex={0}>
        {groupsOf(allKeys()).map(([group, hints]) => (
          <section key={group}>
            <h3>{group}</h3>
            <dl>
              {hints.map(({ title, shortcut }) => (
                <div key={shortcut}>
                  <dt>{title}</dt>
                  <dd>
                    <Kbd shortcut={shortcut} />
                  </dd>
                </div>
              ))}
            </dl>
          </section>
        ))}
      </div>
    </Dialog>
  );
}
