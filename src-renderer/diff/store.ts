import { create } from 'zustand';
import type { CapturesState } from '../../src-shared/api/captures.ts';
import { useCaptures } from '../app/engine-state.ts';
import { engine } from '../engine/engine.ts';

export interface ExchangeRef {
  capture: string;
  id: number;
}

interface DiffState {
  /** Waits to be compared with another, which may be in another capture. */
  marked?: ExchangeRef;
  shown?: [ExchangeRef, ExchangeRef];
}

export const useDiff = create<DiffState>(() => ({}));

export function compare(left: ExchangeRef, right: ExchangeRef): void {
  useDiff.setState({ shown: [left, right] });
}

const pathOf = (captures: CapturesState | undefined, capture: string) =>
  captures?.open.find(({ id }) => id === capture)?.path;

// An id means nothing once its capture is closed, or recording has moved to another file.
useCaptures.subscribe((now, before) => {
  const moved = ({ capture }: ExchangeRef) => pathOf(now, capture) !== pathOf(before, capture);
  const { marked, shown } = useDiff.getState();
  if (marked && moved(marked)) useDiff.setState({ marked: undefined });
  if (shown?.some(moved)) useDiff.setState({ shown: undefined });
});

// The marked exchange may have been deleted or cleared.
engine.on('traffic.changed', async ({ capture, ids }) => {
  const { marked } = useDiff.getState();
  if (marked?.capture !== capture || ids?.includes(marked.id) === false) return;
  const isGone = await engine.call('traffic.exchange', marked).then(
    (found) => !found,
    () => false,
  );
  if (isGone && useDiff.getState().marked === marked) useDiff.setState({ marked: undefined });
});
