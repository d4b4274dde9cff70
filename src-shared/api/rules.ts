import { z } from 'zod';
import {
  type ActionOf,
  messageDraft,
  type PausedMessage,
  type Reply,
  type Rule,
  reply,
  requestDraft,
  responseDraft,
  ruleSchema,
} from '../rules/index.ts';
import { call } from './call.ts';
import { exchangeRef } from './traffic.ts';

export interface ListedRule {
  /** It lasts for this run, through edits. */
  id: string;
  rule: Rule;
  /** Why it cannot work, as when its file has gone. */
  problem?: string;
}

export interface RulesState {
  rules: ListedRule[];
  strict: boolean;
  /** The file of `--rules`, and what is wrong with it now. Edits are then not saved. */
  file?: { path: string; problem?: string };
}

export interface Verification {
  /** Every expectation is used up, and strict mode refused nothing. */
  ok: boolean;
  unused: { rule: string; times: number; hits: number }[];
  /** The first requests that no rule answered or routed, each with how it differed from the nearest. */
  unmatched: { method: string; url: string; refused: boolean; nearest?: string }[];
  unmatchedCount: number;
}

/** A message that waits at a breakpoint. */
export interface Pause {
  id: number;
  exchangeId: number;
  /** `message` is one of a WebSocket. */
  side: PausedMessage['side'];
  method: string;
  url: string;
  rule: string;
  /** Epoch milliseconds. */
  since: number;
  /** Its client gave up, so it can only be dismissed. */
  gone: boolean;
}

export const decision = z.discriminatedUnion('action', [
  z.object({
    action: z.literal('continue'),
    request: requestDraft.optional(),
    response: responseDraft.optional(),
    message: messageDraft.optional(),
  }),
  z.object({ action: z.literal('answer'), reply }),
  /** Resets an exchange, or drops a WebSocket's message. */
  z.object({ action: z.literal('abort') }),
]);
export type Decision = z.output<typeof decision>;

export interface ConsoleLine {
  id: number;
  ruleId: string;
  exchangeId: number;
  at: number;
  level: 'log' | 'warn' | 'error';
  text: string;
}

/** Edits that are not saved or sent yet, under `rule:ID` and `pause:ID`. The engine keeps them for all inspectors. */
export interface RuleDrafts {
  /** Differs from one run of the engine to the next, as the ids do. */
  run: string;
  drafts: Record<string, unknown>;
}

const id = z.string();
/** `by` names the inspector that made the change, which ignores its own. With no `value`, the draft is removed. */
const draftChange = z.object({ key: z.string().max(100), value: z.unknown().optional(), by: z.string().optional() });
const position = z.int().min(0);
const path = z.string();

export const rulesApi = {
  'rules.state': call(z.void()).returns<RulesState>(),
  /** How often each rule has applied, by id. */
  'rules.hits': call(z.void()).returns<Record<string, number>>(),
  /** Replaces the rule with this id, or else adds one `at` a position or last. Gives its id. Saving one `draft` twice adds it once. */
  'rules.save': call(
    z.object({ id: id.optional(), rule: ruleSchema, at: position.optional(), draft: id.optional() }),
  ).returns<string>(),
  'rules.remove': call(z.object({ id })).returns(),
  /** Puts a rule that was lately removed back in its place, even if it cannot work now. */
  'rules.restore': call(z.object({ id })).returns(),
  'rules.move': call(z.object({ id, to: position })).returns(),
  'rules.setStrict': call(z.object({ strict: z.boolean() })).returns(),
  /** Sets hit counts to zero, which renews expectations, and forgets unmatched requests. */
  'rules.resetHits': call(z.void()).returns(),
  'rules.verify': call(z.void()).returns<Verification>(),
  /**
   * Adds a file's rules, except `duplicates` of those in the list. Those with a script or a local path arrive `unreviewed`.
   * In an `uploaded` copy, relative paths start from the engine's working folder.
   */
  'rules.import': call(z.object({ path, uploaded: z.boolean().optional() })).returns<{
    added: ListedRule[];
    duplicates: number;
    strict: boolean;
  }>(),
  'rules.export': call(z.object({ path })).returns(),
  /** An exchange's response, as the fields of `respond`. */
  'rules.replyOf': call(exchangeRef).returns<Reply>(),
  /** A WebSocket's or an event stream's messages, as an action that plays the origin's part. */
  'rules.conversationOf': call(exchangeRef).returns<ActionOf<'mockWebSocket' | 'mockEventStream'>>(),
  'rules.drafts': call(z.void()).returns<RuleDrafts>(),
  'rules.setDraft': call(draftChange).returns(),
  /** What scripts have logged of late. */
  'rules.console': call(z.void()).returns<ConsoleLine[]>(),
  'rules.clearConsole': call(z.object({ id })).returns(),
  'breakpoints.list': call(z.void()).returns<Pause[]>(),
  'breakpoints.message': call(z.object({ id: z.int() })).returns<PausedMessage | undefined>(),
  /** Lets a paused message go. For one whose client has gone, any decision dismisses it. */
  'breakpoints.decide': call(z.object({ id: z.int(), decision })).returns(),
};

export interface RulesEvents {
  'rules.changed': RulesState;
  'rules.counted': Record<string, number>;
  'rules.draftChanged': z.output<typeof draftChange>;
  /** `rules.console` has changed. */
  'rules.logged': Record<never, never>;
  'breakpoints.changed': Pause[];
}
