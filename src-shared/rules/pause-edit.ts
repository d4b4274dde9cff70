import type { MessageDraft, Reply, RequestDraft, ResponseDraft } from './drafts.ts';

/** What waits at a breakpoint. */
export type PausedMessage =
  | { side: 'request'; draft: RequestDraft }
  | { side: 'response'; draft: ResponseDraft }
  | { side: 'message'; draft: MessageDraft };

/** What the user has typed at a breakpoint and not yet sent. It need not be valid. */
export interface PauseEdit {
  message?: PausedMessage;
  /** An answer to the request, which is kept while the user looks back at the request. */
  reply?: Reply;
  /** The user has turned from the answer back to the request. */
  replySetAside?: boolean;
}

/** The decision, not yet checked, that lets a paused message go as the user has left it. */
export function decisionOf({ message, reply, replySetAside }: PauseEdit = {}): unknown {
  if (reply && !replySetAside) return { action: 'answer', reply };
  return { action: 'continue', ...(message && { [message.side]: message.draft }) };
}
