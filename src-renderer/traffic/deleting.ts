import type { Selection } from '../../src-shared/api/traffic.ts';
import { formatCount } from '../../src-shared/quantities.ts';
import { engine } from '../engine/engine.ts';
import { confirm, toast } from '../ui/index.ts';
import { forgetRows, useTraffic } from './store.ts';

interface Deletion {
  capture: string;
  undo: string;
  dismiss(): void;
}

let deletions: Deletion[] = [];

export const lastDeletion = (): Deletion | undefined =>
  deletions.findLast(({ capture }) => capture === useTraffic.getState().capture);

export async function undoDeletion(deletion = lastDeletion()): Promise<void> {
  if (!deletion) return;
  deletions = deletions.filter((other) => other !== deletion);
  deletion.dismiss();
  await engine.call('traffic.undoDelete', { capture: deletion.capture, undo: deletion.undo });
}

export async function deleteExchanges(selection: Selection, verb = 'Deleted'): Promise<void> {
  const { count, undo } = await engine.call('traffic.delete', selection);
  if (count === 0) return;
  const action = { title: 'Undo', run: () => undoDeletion(deletion) };
  const dismiss = toast(`${verb} ${formatCount(count, 'exchange')}`, { action });
  const deletion: Deletion = { capture: selection.capture, undo, dismiss };
  deletions.push(deletion);
}

/** Empties the list but for what is pinned, in a way that can be undone. */
export async function clearList(): Promise<void> {
  await deleteExchanges({ capture: useTraffic.getState().capture, filter: '-is:pinned' }, 'Cleared');
  forgetRows();
}

export async function eraseCapture(): Promise<void> {
  const { capture } = useTraffic.getState();
  const message = 'Every exchange, pinned ones too, is erased from the file. This cannot be undone.';
  if (!(await confirm({ title: 'Erase this capture?', message, action: 'Erase', danger: true }))) return;
  await engine.call('captures.clear', { capture });
  deletions = deletions.filter((deletion) => deletion.capture !== capture);
  forgetRows();
}
