import type { ReactNode } from 'react';
import { attempt } from '../ui/index.ts';
import { Method } from './method.tsx';
import styles from './sidebar.module.css';

interface EntryProps {
  method: string;
  title: string;
  detail: ReactNode;
  tooltip: string;
  current?: boolean;
  open(): Promise<void>;
  /** A button that shows under the pointer. */
  children: ReactNode;
}

/** One request in a list of the sidebar. */
export function Entry({ method, title, detail, tooltip, current, open, children }: EntryProps): ReactNode {
  return (
    <li className={styles.entry}>
      <button type="button" title={tooltip} aria-current={current || undefined} onClick={() => attempt(open)}>
        <Method method={method} />
        <span className="truncate">{title}</span>
        {detail}
      </button>
      {children}
    </li>
  );
}
