import type { Row } from '../../../src-shared/api/traffic.ts';
import type { RowTarget } from '../../app/feature.ts';
import { engine } from '../../engine/engine.ts';
import { attempt } from '../../ui/index.ts';
import { topShowing } from '../../ui/scroll-geometry.ts';
import { useTraffic } from '../store.ts';
import { indexIn, rowAt, scrolledTo, useList } from './list-state.ts';

/** `range` selects from the anchor, `toggle` adds or removes one row, and `keep` only moves to a row. */
export type SelectMode = 'only' | 'toggle' | 'range' | 'keep';

/** Where the last range began. */
let anchorId: number | undefined;
/** A row that is selected, for actions to use while the current row is not. */
let selectedRow: Row | undefined;
let queue: Promise<unknown> = Promise.resolve();

/** Rows outside the window are looked up in the engine, and keys can repeat faster than that. */
function inTurn(step: () => Promise<void>): void {
  queue = queue.then(() => attempt(step));
}

async function indexOf(id: number | undefined): Promise<number> {
  const list = useList.getState();
  return id === undefined ? -1 : (indexIn(list, id) ?? engine.call('traffic.locate', { view: list.view, id }));
}

const idsBetween = (from: number, to: number) =>
  engine.call('traffic.ids', { view: useList.getState().view, from, to });

async function selectionAfter(id: number, index: number, mode: SelectMode): Promise<ReadonlySet<number>> {
  const { selected, currentId } = useTraffic.getState();
  if (mode === 'keep') return selected;
  if (mode === 'range') {
    if (anchorId === undefined || !selected.has(anchorId)) anchorId = currentId;
    const anchor = await indexOf(anchorId);
    if (anchor >= 0) return new Set(await idsBetween(Math.min(anchor, index), Math.max(anchor, index) + 1));
  }
  anchorId = id;
  if (mode !== 'toggle') return new Set([id]);
  const toggled = new Set(selected);
  if (!toggled.delete(id)) toggled.add(id);
  return toggled;
}

async function someRowOf(selected: ReadonlySet<number>): Promise<Row | undefined> {
  const [id] = selected;
  const known = [selectedRow, ...(useList.getState().window?.rows ?? [])].findLast(
    (row) => row && selected.has(row.id),
  );
  return (
    known ?? (id === undefined ? undefined : engine.call('details.row', { capture: useTraffic.getState().capture, id }))
  );
}

async function pick(id: number, index: number, mode: SelectMode): Promise<void> {
  const selected = await selectionAfter(id, index, mode);
  if (!selected.has(id)) selectedRow = await someRowOf(selected);
  useTraffic.setState({ selected, currentId: id, reveal: undefined });
  useList.setState((list) => ({
    ...scrolledTo(list, topShowing(list, index)),
    heldId: id,
    currentRow: list.window?.rows.find((row) => row.id === id),
  }));
}

export function selectRow(row: Row, index: number, mode: SelectMode, openDetails = false): void {
  inTurn(async () => {
    await pick(row.id, index, mode);
    // The details follow the current row, and their buttons must not act on one that was just deselected.
    const { selected } = useTraffic.getState();
    if (mode === 'toggle' && selectedRow && !selected.has(row.id) && selected.has(selectedRow.id)) {
      anchorId = selectedRow.id;
      useTraffic.setState({ currentId: selectedRow.id });
      useList.setState({ currentRow: selectedRow });
    }
    if (openDetails) useTraffic.setState({ detailsOpen: true });
  });
}

/** Moves by some rows, as far as the list goes. With no current row, starts from the edge of the screen. */
export function moveBy(rows: number, mode: SelectMode): void {
  inTurn(async () => {
    const current = await indexOf(useTraffic.getState().currentId);
    const list = useList.getState();
    const edge =
      rows > 0 ? Math.ceil(list.top / list.rowHeight) : Math.floor((list.top + list.height) / list.rowHeight) - 1;
    const wanted = current < 0 && Number.isFinite(rows) ? edge : current + rows;
    await moveTo(wanted, mode);
    // End means the latest traffic, not the row that happens to be last.
    if (rows === Infinity) useList.setState({ heldId: undefined });
  });
}

async function moveTo(wanted: number, mode: SelectMode = 'only'): Promise<void> {
  const list = useList.getState();
  const index = Math.max(0, Math.min(list.count - 1, wanted));
  const id = rowAt(list, index)?.id ?? (await idsBetween(index, index + 1))[0];
  if (id !== undefined) await pick(id, index, mode);
}

export function selectAll(): void {
  inTurn(async () => {
    const list = useList.getState();
    if ((await indexOf(useTraffic.getState().currentId)) < 0) await moveTo(Math.ceil(list.top / list.rowHeight));
    useTraffic.setState({ selected: new Set(await idsBetween(0, list.count)) });
  });
}

/** The row that should become current once the selected ones are gone: the next that stays, or else the last before. */
export function nextRemainingRow(leaving: readonly number[]): number | undefined {
  const list = useList.getState();
  const gone = new Set(leaving);
  const rows = list.window?.rows ?? [];
  const at = rows.findIndex((row) => row.id === list.currentRow?.id);
  const stays = (row: Row) => !gone.has(row.id);
  return at < 0 ? undefined : (rows.slice(at).find(stays) ?? rows.slice(0, at).findLast(stays))?.id;
}

let listed: { of: ReadonlySet<number>; ids: number[] } | undefined;

/** What a row action would act on now. */
export function currentTarget(): RowTarget | undefined {
  const { capture, selected, currentId } = useTraffic.getState();
  const { currentRow, window } = useList.getState();
  if (currentId === undefined || selected.size === 0) return undefined;
  const row = selected.has(currentId)
    ? currentRow?.id === currentId && currentRow
    : [...(window?.rows ?? []), selectedRow].find((one) => one && selected.has(one.id));
  if (!row) return undefined;
  // This is asked at every key press, and a million rows can be selected.
  if (listed?.of !== selected) listed = { of: selected, ids: [...selected] };
  return { capture, row, ids: listed.ids };
}
