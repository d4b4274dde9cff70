import { Tooltip } from 'radix-ui';
import { type ReactNode, useEffect } from 'react';
import { ErrorBoundary, QuestionHost, ToastHost } from '../ui/index.ts';
import { listenForCommands } from './commands.ts';
import { ConnectionLost, NotYetConnected } from './connection-states.tsx';
import { useLoadedSettings } from './engine-state.ts';
import { useNavigation } from './navigation.ts';
import { listenForNotices } from './notices.ts';
import { ProxyAddress, ProxyProblem } from './proxy-status.tsx';
import { Rail } from './rail.tsx';
import { allScreens } from './registry.ts';
import styles from './shell.module.css';
import { Slot } from './slot.tsx';

function Workspace() {
  const wanted = useNavigation((navigation) => navigation.screen);
  const screens = allScreens();
  const screen = screens.find(({ id }) => id === wanted) ?? screens[0];
  useEffect(listenForCommands, []);
  useEffect(listenForNotices, []);
  return (
    <div className={styles.shell}>
      <Rail current={screen?.id} />
      <main className="pane">
        <ConnectionLost />
        <ProxyProblem />
        {screen && (
          <ErrorBoundary key={screen.id} name={`The ${screen.title} screen`}>
            <screen.Component />
          </ErrorBoundary>
        )}
      </main>
      <footer className={styles.status}>
        <ProxyAddress />
        <Slot name="StatusItem" />
        {screen?.Status && (
          <ErrorBoundary key={screen.id} name="The status bar" quiet>
            <screen.Status />
          </ErrorBoundary>
        )}
      </footer>
      <Slot name="Overlay" />
    </div>
  );
}

export function Shell(): ReactNode {
  // The settings hold the remembered sizes, so nothing is laid out before they come.
  const ready = useLoadedSettings(Boolean);
  return (
    <Tooltip.Provider delayDuration={500} disableHoverableContent>
      {ready ? (
        <Workspace />
      ) : (
        <main className="pane">
          <NotYetConnected />
        </main>
      )}
      <QuestionHost />
      <ToastHost />
    </Tooltip.Provider>
  );
}
