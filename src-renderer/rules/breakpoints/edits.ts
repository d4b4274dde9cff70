import { create } from 'zustand';
import {
  type Decision,
  decision as decisionSchema,
  type Pause,
  type PausedMessage,
} from '../../../src-shared/api/rules.ts';
import type { Reply } from '../../../src-shared/rules/index.ts';
import { describeIssues } from '../../../src-shared/schema-issues.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import { engine } from '../../engine/engine.ts';
import { usePauses } from '../store.ts';

export interface PauseEdit {
  message?: PausedMessage;
  /** The answer that is being written in its place. */
  reply?: Reply;
}

/** By the pause's id, so that edits outlast a look at another. */
export const usePauseEdits = create<Record<number, PauseEdit | undefined>>(() => ({}));

usePauses.subscribe((pauses = []) =>
  usePauseEdits.setState((edits) => Object.fromEntries(pauses.map(({ id }) => [id, edits[id]])), true),
);

export function editPause(id: number, edit: PauseEdit): void {
  usePauseEdits.setState((edits) => ({ [id]: { ...edits[id], ...edit } }));
}

export async function decide(id: number, decision: Decision): Promise<void> {
  const { error } = decisionSchema.safeParse(decision);
  if (error) throw new UserError(`That cannot be sent: ${describeIssues(error)}.`);
  await engine.call('breakpoints.decide', { id, decision });
}

/** Lets a message go on with its edits, or dismisses one whose client has gone. */
export function carryOn({ id, gone }: Pause): Promise<void> {
  const message = gone ? undefined : usePauseEdits.getState()[id]?.message;
  return decide(id, { action: 'continue', ...(message && { [message.side]: message.draft }) });
}
