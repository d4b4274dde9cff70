import type { ReactNode } from 'react';
import type { Tone } from '../ui/index.ts';
import styles from './composer.module.css';

export const METHODS = new Map<string, Tone>([
  ['GET', 'success'],
  ['POST', 'warning'],
  ['PUT', 'info'],
  ['PATCH', 'special'],
  ['DELETE', 'danger'],
  ['HEAD', 'neutral'],
  ['OPTIONS', 'neutral'],
]);

export const toneOfMethod = (method: string): Tone => METHODS.get(method) ?? 'neutral';

export function Method({ method }: { method: string }): ReactNode {
  return (
    <span className={`truncate ${styles.method}`} data-tone={toneOfMethod(method)}>
      {method}
    </span>
  );
}
