import type { ReactNode } from 'react';
import { type Encoded, readFields, writeFields } from '../../../src-shared/draft/fields.ts';
import { Editor } from '../../editor/editor.tsx';
import { PairTable } from '../../ui/index.ts';
import { useVariableMarks } from '../variables/marks.tsx';
import styles from './request.module.css';

/** More rows than this would make typing slow. */
export const MAX_ROWS = 500;

interface FieldsProps {
  noun: string;
  /** The name of the raw view. */
  label: string;
  raw: boolean;
  value: Encoded;
  onChange(value: Encoded): void;
}

/** A query or a form: decoded in a table, or as it is sent with a field on each line. */
export function Fields({ noun, label, raw, value, onChange }: FieldsProps): ReactNode {
  const marks = useVariableMarks();
  const rows = raw ? undefined : readFields(value);
  if (!rows || rows.length > MAX_ROWS) {
    return (
      <Editor
        label={label}
        extension={marks}
        placeholder="name=value, one on each line, encoded as it is sent"
        value={value.text.replaceAll('&', '\n')}
        onChange={(text) => onChange({ ...value, text: text.replace(/\r\n?|\n/g, '&') })}
      />
    );
  }
  return (
    <div className={styles.sheet}>
      <PairTable toggles noun={noun} pairs={rows} onChange={(pairs) => onChange(writeFields(pairs, rows))} />
    </div>
  );
}
