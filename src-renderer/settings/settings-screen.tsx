import { Tabs } from 'radix-ui';
import type { ReactNode } from 'react';
import { useAppInfo } from '../app/engine-state.ts';
import { showSettings, useNavigation } from '../app/navigation.ts';
import { gather } from '../app/registry.ts';
import { ErrorBoundary, ScreenHeader } from '../ui/index.ts';
import styles from './settings-screen.module.css';

export function SettingsScreen(): ReactNode {
  const wanted = useNavigation((navigation) => navigation.settingsSection);
  const info = useAppInfo();
  const sections = gather((feature) => feature.settings);
  const section = sections.find(({ id }) => id === wanted) ?? sections[0];
  return (
    <div className="pane">
      <ScreenHeader title="Settings">
        {info && <span className={styles.version}>Tapline {info.version}</span>}
      </ScreenHeader>
      <Tabs.Root className={styles.settings} orientation="vertical" value={section?.id} onValueChange={showSettings}>
        <Tabs.List className="side-menu" aria-label="Settings sections">
          {sections.map(({ id, title }) => (
            <Tabs.Trigger key={id} value={id}>
              {title}
            </Tabs.Trigger>
          ))}
        </Tabs.List>
        {section && (
          <Tabs.Content key={section.id} value={section.id} className={styles.page}>
            <div>
              <h2 className={styles.title}>{section.title}</h2>
              <ErrorBoundary name={section.title}>
                <section.Component />
              </ErrorBoundary>
            </div>
          </Tabs.Content>
        )}
      </Tabs.Root>
    </div>
  );
}
