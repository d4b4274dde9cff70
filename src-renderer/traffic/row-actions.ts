import { Crosshair, EyeOff, Link, ListTree, MessageSquare, Pin, Trash2 } from 'lucide-react';
import type { Input } from '../../src-shared/api/index.ts';
import { allOf, filterTerm } from '../../src-shared/filter/index.ts';
import { MARK_COLORS } from '../../src-shared/model/index.ts';
import { formatCount } from '../../src-shared/quantities.ts';
import { useCaptures } from '../app/engine-state.ts';
import type { RowAction, RowTarget } from '../app/feature.ts';
import { engine } from '../engine/engine.ts';
import { copyText, promptText } from '../ui/index.ts';
import { deleteExchanges } from './deleting.ts';
import { currentTarget, nextRemainingRow } from './list/selecting.ts';
import { clearSelection, setFilter, shownSelection, useTraffic } from './store.ts';

const PAGE = 1000;

export const isWritable = ({ capture }: { capture: string }): boolean =>
  !useCaptures.getState()?.open.find(({ id }) => id === capture)?.readOnly;

const mark = ({ capture, ids }: RowTarget, marks: Omit<Input<'traffic.mark'>, 'selection'>) =>
  engine.call('traffic.mark', { selection: { capture, ids }, ...marks });

const narrowBy = (term: string) => setFilter(allOf(useTraffic.getState().filter, term));

async function copyUrls({ capture, ids }: RowTarget): Promise<void> {
  const urls: string[] = [];
  for (let from = 0; from < ids.length; from += PAGE) {
    const view = { capture, ids: ids.slice(from, from + PAGE) };
    const { rows } = await engine.call('traffic.rows', { view, offset: 0, limit: PAGE });
    urls.push(...rows.map((row) => row.url));
  }
  await copyText(urls.join('\n'), urls.length === 1 ? 'the URL' : formatCount(urls.length, 'URL'));
}

const MAX_COMMENT = 10_000;

async function comment(target: RowTarget): Promise<void> {
  const { capture, ids, row } = target;
  const several = ids.length > 1;
  const view = { capture, ids, filter: 'comment:*' };
  const replaced = several ? (await engine.call('traffic.rows', { view, offset: 0, limit: 0 })).shown.count : 0;
  const text = await promptText({
    title: several ? `Comment on ${formatCount(ids.length, 'exchange')}` : 'Comment on this exchange',
    message:
      replaced > 0
        ? `This replaces ${formatCount(replaced, 'existing comment')}. Left empty, it erases ${replaced > 1 ? 'them' : 'it'}.`
        : undefined,
    label: 'Comment',
    initial: row.comment,
    optional: true,
    action: replaced > 0 ? 'Replace' : 'Save',
    danger: replaced > 0,
    check: ({ length }) =>
      length > MAX_COMMENT ? `A comment holds at most ${formatCount(MAX_COMMENT, 'character')}.` : undefined,
  });
  if (text !== undefined) await mark(target, { comment: text || null });
}

async function remove({ capture, ids }: RowTarget): Promise<void> {
  const next = nextRemainingRow(ids);
  // A selected row may have left the list a moment ago, so the list's own conditions are checked as well.
  const shown = ids === currentTarget()?.ids ? shownSelection() : { capture, filter: '' };
  if ((await deleteExchanges({ ...shown, ids })) === 0) return;
  if (next === undefined) clearSelection();
  else useTraffic.setState({ selected: new Set([next]), currentId: next, reveal: next });
}

const marking = { section: 'mark' as const, when: isWritable };

export const ROW_ACTIONS: RowAction[] = [
  { id: 'row.copyUrl', title: 'Copy URL', section: 'share', icon: Link, shortcut: 'Mod+C', run: copyUrls },
  {
    id: 'row.onlyHost',
    title: 'Show only this host',
    section: 'narrow',
    icon: Crosshair,
    run: ({ row }) => narrowBy(filterTerm('host', '=', row.host)),
  },
  {
    id: 'row.hideHost',
    title: 'Hide this host',
    section: 'narrow',
    icon: EyeOff,
    run: ({ row }) => {
      narrowBy(`-${filterTerm('host', '=', row.host)}`);
      clearSelection();
    },
  },
  {
    id: 'row.onlyConnection',
    title: 'Show only this connection',
    section: 'narrow',
    icon: ListTree,
    when: ({ row }) => row.originConnectionId !== undefined,
    run: ({ row }) => narrowBy(`connection=${row.originConnectionId}`),
  },
  {
    ...marking,
    id: 'row.pin',
    title: 'Pin or unpin',
    titleFor: ({ row }) => (row.pinned ? 'Unpin' : 'Pin'),
    icon: Pin,
    shortcut: 'P',
    run: (target) => mark(target, { pinned: !target.row.pinned }),
  },
  { ...marking, id: 'row.comment', title: 'Comment…', icon: MessageSquare, shortcut: 'M', run: comment },
  ...[...MARK_COLORS, null].map(
    (color): RowAction => ({
      ...marking,
      id: `row.color.${color ?? 'none'}`,
      title: color ? color.replace(/^./, (first) => first.toUpperCase()) : 'None',
      submenu: 'Colour',
      swatch: color ? `var(--mark-${color})` : undefined,
      run: (target) => mark(target, { color }),
    }),
  ),
  {
    id: 'row.delete',
    title: 'Delete',
    titleFor: ({ ids }) => (ids.length > 1 ? `Delete ${formatCount(ids.length, 'exchange')}` : 'Delete'),
    section: 'delete',
    icon: Trash2,
    shortcut: 'Delete',
    when: isWritable,
    run: remove,
  },
];
