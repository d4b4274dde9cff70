import { LoaderCircle } from 'lucide-react';
import type { ReactNode } from 'react';
import styles from './feedback.module.css';

/** A spinning icon. Without a label it is hidden from screen readers. */
export function Spinner({ label }: { label?: string }): ReactNode {
  const meaning = label ? { role: 'img', 'aria-label': label } : { 'aria-hidden': true };
  return <LoaderCircle className={styles.spinner} {...meaning} />;
}

export function Progress({ label, value, max = 1 }: { label: string; value: number; max?: number }): ReactNode {
  return <progress className={styles.progress} aria-label={label} value={value} max={max || 1} />;
}
