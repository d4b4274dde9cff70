import { X } from 'lucide-react';
import { type ReactNode, useId } from 'react';
import { IconButton } from './button.tsx';
import { keepingLineEnds } from './line-ends.ts';
import styles from './tables.module.css';

export interface Pair {
  name: string;
  value: string;
  /** False for a row that is kept but switched off. */
  enabled?: boolean;
}

interface PairTableProps {
  /** What one row is, as `Header`. Its boxes are named `Header 1 name` and `Header 1 value`. */
  noun: string;
  pairs: readonly Pair[];
  onChange(pairs: Pair[]): void;
  /** Gives each row a checkbox for `enabled`. */
  toggles?: boolean;
  /** Offered while typing a name. */
  names?: readonly string[];
}

/** Editable names and values, in order and with repeats. Typing in the blank last row adds one. */
export function PairTable({ noun, pairs, onChange, toggles, names }: PairTableProps): ReactNode {
  const listId = useId();
  const blank: Pair = { name: '', value: '', ...(toggles && { enabled: true }) };
  return (
    <div className={styles.pairs}>
      {[...pairs, blank].map((pair, index) => {
        const title = `${noun} ${index + 1}`;
        const edit = (change: Partial<Pair>) =>
          onChange([...pairs.slice(0, index), { ...pair, ...change }, ...pairs.slice(index + 1)]);
        return (
          // biome-ignore lint/suspicious/noArrayIndexKey: the blank row must keep the focus as it becomes a real one.
          <div key={index} data-blank={pair === blank || undefined} data-off={pair.enabled === false || undefined}>
            {toggles && (
              <input
                type="checkbox"
                aria-label={`Use ${title.toLowerCase()}`}
                checked={pair.enabled !== false}
                onChange={(event) => edit({ enabled: event.target.checked })}
              />
            )}
            {(['name', 'value'] as const).map((part) => (
              <input
                key={part}
                type="text"
                className="mono"
                aria-label={`${title} ${part}`}
                placeholder={part === 'name' ? 'Name' : 'Value'}
                list={names && part === 'name' ? listId : undefined}
                spellCheck={false}
                {...keepingLineEnds(pair[part], (text) => edit({ [part]: text }), 'input')}
              />
            ))}
            <IconButton
              icon={X}
              label={`Remove ${title.toLowerCase()}`}
              onClick={() => onChange(pairs.filter((_, other) => other !== index))}
            />
          </div>
        );
      })}
      <datalist id={listId}>
        {names?.map((name) => (
          <option key={name} value={name} />
        ))}
      </datalist>
    </div>
  );
}
