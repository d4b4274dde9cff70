import type { View } from '../../../src-shared/api/traffic.ts';
import { oneAtATime } from '../../app/one-at-a-time.ts';
import { engine } from '../../engine/engine.ts';
import { useTraffic } from '../store.ts';

/** Up to this many rows are looked up one by one. For more, all of the view's ids are fetched. */
const FEW = 20;
const REST_MS = 300;

async function missingFrom(view: View, ids: number[]): Promise<number[]> {
  if (ids.length <= FEW) {
    const positions = await Promise.all(ids.map((id) => engine.call('traffic.locate', { view, id })));
    return ids.filter((_, index) => positions[index] === -1);
  }
  const shown = new Set(await engine.call('traffic.ids', { view, from: 0, to: Number.MAX_SAFE_INTEGER }));
  return ids.filter((id) => !shown.has(id));
}

/**
 * Deselects rows that leave the view, as when one is unpinned under `is:pinned`, so that no action reaches them unseen.
 * Returns a function that stops this.
 */
export function pruneSelection(view: View): () => void {
  const changed = new Set<number>();
  let stopped = false;
  const check = oneAtATime(async () => {
    const ids = [...changed];
    changed.clear();
    // A view that cannot be read is reported by the list itself.
    const missing = new Set(await missingFrom(view, ids).catch(() => []));
    if (stopped || missing.size === 0) return;
    useTraffic.setState(({ selected, reveal }) => ({
      selected: new Set([...selected].filter((id) => !missing.has(id) || id === reveal)),
    }));
  }, REST_MS);
  const stop = engine.on('traffic.changed', ({ capture, ids }) => {
    if (capture !== view.capture) return;
    const { selected } = useTraffic.getState();
    for (const id of ids ?? selected) if (selected.has(id)) changed.add(id);
    if (changed.size > 0) check();
  });
  return () => {
    stopped = true;
    stop();
  };
}
