import type { ReactNode } from 'react';
import styles from './viewers.module.css';

/** A region that scrolls, from the keyboard too. */
export function Page(props: { label: string; className?: string; children: ReactNode }): ReactNode {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a region that scrolls must take the focus.
    <section aria-label={props.label} tabIndex={0} className={props.className ?? styles.page}>
      {props.children}
    </section>
  );
}
