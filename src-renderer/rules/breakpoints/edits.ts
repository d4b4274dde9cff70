import { type Decision, decision as decisionSchema, type Pause } from '../../../src-shared/api/rules.ts';
import { decisionOf, type PauseEdit } from '../../../src-shared/rules/index.ts';
import { issueMessage } from '../../../src-shared/schema-issues.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import { engine } from '../../engine/engine.ts';
import { putDraft, useDrafts } from '../drafts.ts';
import { show } from '../store.ts';

const editOf = (id: number): PauseEdit | undefined => useDrafts.getState()[`pause:${id}`];

export function editPause(id: number, edit: PauseEdit): void {
  putDraft(`pause:${id}`, { ...editOf(id), ...edit });
}

/** What is wrong with each field of an edit, by the field's name. */
export function faultsOf(edit: PauseEdit | undefined): Map<unknown, string> {
  const issues = decisionSchema.safeParse(decisionOf(edit)).error?.issues ?? [];
  return new Map(issues.map((issue) => [issue.path[1], issueMessage(issue)]));
}

function checkedDecision({ id, gone }: Pause): Decision {
  const { data, error } = decisionSchema.safeParse(decisionOf(gone ? undefined : editOf(id)));
  if (data) return data;
  show(id);
  throw new UserError(`That cannot be sent. ${error.issues.map(issueMessage)[0]}.`);
}

/**
 * Lets messages go as the user has left them, edited or answered, and dismisses those whose clients have gone.
 * If an edit cannot be sent, none goes.
 */
export async function release(pauses: readonly Pause[]): Promise<void> {
  const decisions = pauses.map((pause) => ({ id: pause.id, decision: checkedDecision(pause) }));
  await Promise.all(decisions.map((input) => engine.call('breakpoints.decide', input)));
}
