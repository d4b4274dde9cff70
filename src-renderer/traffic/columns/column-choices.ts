import { z } from 'zod';
import { choice } from '../../app/remembered.ts';
import { type MenuItem, promptText } from '../../ui/index.ts';
import { ARRIVAL_ORDER, type Sort, sortOrder } from '../choices.ts';
import { COLUMNS, type Column, headerColumn, isHeaderKey } from './columns.tsx';

export const USUAL_COLUMNS = ['status', 'method', 'host', 'path', 'protocol', 'size', 'duration', 'waterfall'];

export const chosenColumns = choice('traffic.columns', USUAL_COLUMNS, z.array(z.string()));
export const draggedWidths = choice('traffic.widths', {}, z.record(z.string(), z.number().positive()));

export function columnsFor(chosen: readonly string[], grouped = false): Column[] {
  const shown = COLUMNS.filter(({ id }) => chosen.includes(id) || id === 'path' || (grouped && id === 'connection'));
  const waterfall = shown.at(-1)?.id === 'waterfall' ? shown.splice(-1) : [];
  return [...shown, ...chosen.filter(isHeaderKey).map(headerColumn), ...waterfall];
}

export const sortKeyOf = (column: Column): string => column.sortKey ?? column.id;

/** The next of a column's three states: its natural direction, the other one, and the order of arrival. */
export function nextSort(column: Column, sort: Sort): Sort {
  const key = sortKeyOf(column);
  const first = column.numeric ?? false;
  if (sort.key !== key) return { key, descending: first };
  return sort.descending === first ? { key, descending: !first } : ARRIVAL_ORDER;
}

function choose(ids: string[]): void {
  chosenColumns.set(ids);
  // An order that no column shows could not be seen or undone.
  const { key } = sortOrder.get();
  if (key !== 'id' && !columnsFor(ids).some((column) => sortKeyOf(column) === key)) sortOrder.set(ARRIVAL_ORDER);
}

function toggle(id: string): void {
  const chosen = chosenColumns.get();
  choose(chosen.includes(id) ? chosen.filter((other) => other !== id) : [...chosen, id]);
}

export async function addHeaderColumn(side: 'req' | 'res'): Promise<void> {
  const name = await promptText({
    title: `Add a column for a ${side === 'req' ? 'request' : 'response'} header`,
    label: 'Header name',
    placeholder: side === 'req' ? 'authorization' : 'cache-control',
    action: 'Add',
    // RFC 9110 5.6.2.
    check: (text) => (/^[\w!#$%&'*+.^`|~-]+$/.test(text) ? undefined : 'A header’s name has no spaces or colons.'),
  });
  if (name) choose([...new Set([...chosenColumns.get(), `${side}.header.${name.toLowerCase()}`])]);
}

export function columnMenu(chosen: readonly string[]): MenuItem[] {
  return [
    ...[...COLUMNS, ...chosen.filter(isHeaderKey).map(headerColumn)].map(({ id, title }) => ({
      title,
      checked: chosen.includes(id) || id === 'path',
      disabled: id === 'path',
      keepOpen: true,
      run: () => toggle(id),
    })),
    'separator',
    { title: 'Request header…', run: () => addHeaderColumn('req') },
    { title: 'Response header…', run: () => addHeaderColumn('res') },
    'separator',
    {
      title: 'Reset columns',
      run() {
        choose(USUAL_COLUMNS);
        draggedWidths.set({});
      },
    },
  ];
}
