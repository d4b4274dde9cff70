import { Command } from 'lucide-react';
import type { ReactNode } from 'react';
import { IconButton, Tooltip } from '../ui/index.ts';
import { runCommand } from './commands.ts';
import type { Screen, ScreenId } from './feature.ts';
import { showScreen } from './navigation.ts';
import { allScreens } from './registry.ts';
import styles from './shell.module.css';

export function screenShortcut(id: ScreenId): string {
  return id === 'settings' ? 'Mod+,' : `Mod+${allScreens().findIndex((screen) => screen.id === id) + 1}`;
}

const useNoBadge = () => 0;

function RailButton({ screen, current }: { screen: Screen; current: boolean }) {
  const { id, title, icon: Icon, useBadge = useNoBadge } = screen;
  const waiting = useBadge();
  return (
    <Tooltip content={waiting ? `${title}: ${waiting} waiting` : title} shortcut={screenShortcut(id)} side="right">
      <button
        type="button"
        className={styles.destination}
        data-screen={id}
        aria-current={current ? 'page' : undefined}
        onClick={() => showScreen(id)}
      >
        <i>
          <Icon aria-hidden />
        </i>
        {title}
        {waiting > 0 && <b aria-hidden>{waiting > 99 ? '99+' : waiting}</b>}
      </button>
    </Tooltip>
  );
}

export function Rail({ current }: { current?: ScreenId }): ReactNode {
  return (
    <div className={styles.rail}>
      <nav aria-label="Screens">
        {allScreens().map((screen) => (
          <RailButton key={screen.id} screen={screen} current={screen.id === current} />
        ))}
      </nav>
      <IconButton icon={Command} label="Command palette" shortcut="Mod+K" onClick={() => runCommand('app.palette')} />
    </div>
  );
}
