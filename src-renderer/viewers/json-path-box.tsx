import { type ReactNode, useId } from 'react';
import type { BodySummary } from '../../src-shared/api/details.ts';
import { formatCount } from '../../src-shared/quantities.ts';
import { TextInput } from '../ui/index.ts';
import styles from './viewers.module.css';

interface JsonPathBoxProps {
  path: string;
  onChange(path: string): void;
  summary: BodySummary;
}

/** Narrows a JSON body to what a JSONPath matches, and says how many that is or what is wrong with the path. */
export function JsonPathBox({ path, onChange, summary: { matches, pathError } }: JsonPathBoxProps): ReactNode {
  const id = useId();
  return (
    <div className={styles.path}>
      <TextInput
        className="mono"
        aria-label="JSONPath"
        aria-invalid={pathError !== undefined}
        aria-describedby={id}
        placeholder="JSONPath, as $.items[?@.price > 10].id"
        maxLength={1000}
        value={path}
        onChange={onChange}
      />
      <span id={id} role="status" data-tone={pathError ? 'danger' : 'neutral'}>
        {pathError ?? (matches !== undefined && formatCount(matches, 'match', 'matches'))}
      </span>
    </div>
  );
}
