import { type ReactNode, useContext, useState } from 'react';
import { formatCount } from '../../src-shared/quantities.ts';
import { Button } from '../ui/index.ts';
import { Marked } from './highlight.tsx';
import { SearchText } from './search-text.ts';
import styles from './viewers.module.css';

export type Pair = readonly [name: string, value: string, note?: string];

const PAGE = 300;
const LONG_VALUE = 600;

function Value({ text }: { text: string }): ReactNode {
  const [whole, setWhole] = useState(false);
  const searchText = useContext(SearchText);
  if (whole || text.length <= LONG_VALUE || (searchText && text.includes(searchText)))
    return <Marked text={text} search={searchText} />;
  return (
    <>
      {text.slice(0, LONG_VALUE / 2)}…{' '}
      <Button variant="link" onClick={() => setWhole(true)}>
        Show all {formatCount(text.length, 'character')}
      </Button>
    </>
  );
}

/** Names and values in their order, repeats included. */
export function Pairs({ label, pairs }: { label: string; pairs: readonly Pair[] }): ReactNode {
  const [limit, setLimit] = useState(PAGE);
  const shown = pairs.slice(0, limit);
  const longest = Math.max(16, ...shown.map(([name]) => name.length));
  return (
    <div>
      <table className={`${styles.pairs} mono`} aria-label={label}>
        <tbody>
          {shown.map(([name, value, note], index) => (
            // biome-ignore lint/suspicious/noArrayIndexKey: names may repeat.
            <tr key={index}>
              <th scope="row" style={{ width: `${Math.min(longest, 25) + 2}ch` }}>
                <Value text={name} />
              </th>
              <td>
                <Value text={value} />
                {note && <small>{note}</small>}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      {pairs.length > limit && (
        <Button variant="link" onClick={() => setLimit(limit + PAGE)}>
          Show more ({formatCount(pairs.length - limit)} left)
        </Button>
      )}
    </div>
  );
}
