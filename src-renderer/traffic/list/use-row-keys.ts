import { useLayoutEffect, useRef } from 'react';
import type { Row } from '../../../src-shared/api/traffic.ts';

let lastKey = 0;

/**
 * A React key for each row, which it keeps while it is drawn. When a jump replaces every row, the new ones take over
 * the elements of the old, since changing their text costs far less than making them anew.
 */
export function useRowKeys(rows: readonly Row[]): number[] {
  const drawn = useRef(new Map<number, number>());
  const known = drawn.current;
  const spare = rows.some(({ id }) => known.has(id)) ? [] : [...known.values()];
  const keys = new Map(rows.map(({ id }, at) => [id, known.get(id) ?? spare[at] ?? ++lastKey]));
  useLayoutEffect(() => {
    drawn.current = keys;
  });
  return [...keys.values()];
}
