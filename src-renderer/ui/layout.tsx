import type { ReactNode } from 'react';
import { cx } from './class-names.ts';
import styles from './layout.module.css';

/** The bar at the top of a screen. Its children go at the end. */
export function ScreenHeader(props: { title: string; description?: ReactNode; children?: ReactNode }): ReactNode {
  return (
    <header className={styles.header}>
      <h1>{props.title}</h1>
      <span className="grow truncate muted">{props.description}</span>
      {props.children}
    </header>
  );
}

/** The scrolling rest of a screen, as a centred column that is easy to read. */
export function ScreenBody({ wide, children }: { wide?: boolean; children: ReactNode }): ReactNode {
  return (
    <div className={styles.scroller}>
      <div className={styles.column} data-wide={wide || undefined}>
        {children}
      </div>
    </div>
  );
}

export function Toolbar({ className, children }: { className?: string; children: ReactNode }): ReactNode {
  return <div className={cx(styles.toolbar, className)}>{children}</div>;
}

interface SectionProps {
  title: string;
  description?: ReactNode;
  actions?: ReactNode;
  children?: ReactNode;
}

export function Section({ title, description, actions, children }: SectionProps): ReactNode {
  return (
    <section className={styles.section} aria-label={title}>
      <div className="inline">
        <div className="grow">
          <h2>{title}</h2>
          {description && <p className="muted">{description}</p>}
        </div>
        {actions}
      </div>
      {children}
    </section>
  );
}

export function Card({ className, children }: { className?: string; children: ReactNode }): ReactNode {
  return <div className={cx(styles.card, className)}>{children}</div>;
}

export type Fact = readonly [label: string, value: ReactNode];

/** Labels and values. A fact whose value is absent, false or empty is left out. */
export function Facts({ facts, mono }: { facts: readonly Fact[]; mono?: boolean }): ReactNode {
  return (
    <dl className={cx(styles.facts, mono && 'mono')}>
      {facts.map(
        ([label, value], index) =>
          (value || value === 0) && (
            // biome-ignore lint/suspicious/noArrayIndexKey: labels may repeat.
            <div key={index}>
              <dt>{label}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}
