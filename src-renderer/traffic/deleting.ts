import type { Selection } from '../../src-shared/api/traffic.ts';
import { formatCount } from '../../src-shared/quantities.ts';
import { useCaptures } from '../app/engine-state.ts';
import { engine } from '../engine/engine.ts';
import { confirm, toast } from '../ui/index.ts';
import { refreshSearch } from './search/search-state.ts';
import { forgetRows, useTraffic } from './store.ts';

interface Deletion {
  capture: string;
  undo: string;
  dismiss(): void;
}

const MANY = 1000;

let deletions: Deletion[] = [];

export const lastDeletion = (): Deletion | undefined =>
  deletions.findLast(({ capture }) => capture === useTraffic.getState().capture);

export async function undoDeletion(deletion = lastDeletion()): Promise<void> {
  if (!deletion) return;
  deletions = deletions.filter((other) => other !== deletion);
  deletion.dismiss();
  await engine.call('traffic.undoDelete', { capture: deletion.capture, undo: deletion.undo });
  refreshSearch();
}

/** Deletes exchanges, offers Undo, and says how many went. */
export async function deleteExchanges(selection: Selection): Promise<number> {
  const { count, undo } = await engine.call('traffic.delete', selection);
  if (count === 0) return 0;
  refreshSearch();
  const action = { title: 'Undo', run: () => undoDeletion(deletion) };
  const dismiss = toast(`Deleted ${formatCount(count, 'exchange')}`, { action });
  const deletion: Deletion = { capture: selection.capture, undo, dismiss };
  deletions.push(deletion);
  return count;
}

/** What would be missed if a capture were cleared by a slip of the hand. */
async function worthOf(capture: string): Promise<string | undefined> {
  const info = useCaptures.getState()?.open.find(({ id }) => id === capture);
  if (info && (info.saved || capture !== 'live')) return `Every exchange is erased from “${info.name}”.`;
  const view = { capture, filter: 'is:pinned or color:* or comment:*' };
  const { shown, total } = await engine.call('traffic.rows', { view, offset: 0, limit: 0 });
  if (shown.count) return `It holds ${formatCount(shown.count, 'exchange')} with a pin, a colour or a comment.`;
  return total.count >= MANY ? `It holds ${formatCount(total.count, 'exchange')}.` : undefined;
}

/** Erases every exchange from the file. A small capture with no marks goes without a question. */
export async function clearCapture(): Promise<void> {
  const { capture } = useTraffic.getState();
  const worth = await worthOf(capture);
  const question = { title: 'Clear this capture?', message: `${worth} This cannot be undone.`, action: 'Clear' };
  if (worth && !(await confirm({ ...question, danger: true }))) return;
  await engine.call('captures.clear', { capture });
  for (const deletion of deletions) if (deletion.capture === capture) deletion.dismiss();
  deletions = deletions.filter((deletion) => deletion.capture !== capture);
  forgetRows();
  refreshSearch();
}

export async function deleteUnpinned(): Promise<void> {
  await deleteExchanges({ capture: useTraffic.getState().capture, filter: '-is:pinned' });
  forgetRows();
}
