import { Tabs as Radix } from 'radix-ui';
import type { ReactNode } from 'react';
import styles from './tabs.module.css';

export interface Tab<Id extends string = string> {
  id: Id;
  title: string;
  /** A count or a mark after the title. It is not part of the tab's name. */
  badge?: ReactNode;
  /** Mounted only while the tab is chosen. */
  content: ReactNode;
}

interface TabsProps<Id extends string> {
  label: string;
  tabs: readonly Tab<Id>[];
  /** The first tab is shown while this one is not among them. */
  value: Id;
  onChange(id: Id): void;
  /** Controls at the end of the bar. */
  actions?: ReactNode;
}

/** A tab bar and its panel, filling their parent. The panel is a flex column that scrolls. */
export function Tabs<Id extends string>({ label, tabs, value, onChange, actions }: TabsProps<Id>): ReactNode {
  const byId = (id: string) => tabs.find((tab) => tab.id === id);
  const shown = byId(value) ?? tabs[0];
  return (
    <Radix.Root className="pane" value={shown?.id} onValueChange={(id) => onChange(byId(id)?.id ?? value)}>
      <div className={styles.bar}>
        <Radix.List className={styles.list} aria-label={label}>
          {tabs.map(({ id, title, badge }) => (
            <Radix.Trigger key={id} value={id} className={styles.tab}>
              {title}
              {Boolean(badge) && <small aria-hidden>{badge}</small>}
            </Radix.Trigger>
          ))}
        </Radix.List>
        {actions}
      </div>
      {shown && (
        <Radix.Content key={shown.id} value={shown.id} className={styles.panel}>
          {shown.content}
        </Radix.Content>
      )}
    </Radix.Root>
  );
}
