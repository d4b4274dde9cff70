import { z } from 'zod';
import {
  type Reply,
  type RequestDraft,
  type ResponseDraft,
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
  side: 'request' | 'response';
  method: string;
  url: string;
  rule: string;
  /** Epoch milliseconds. */
  since: number;
  /** Its client gave up, so it can only be dismissed. */
  gone: boolean;
}

export type PausedMessage = { side: 'request'; draft: RequestDraft } | { side: 'response'; draft: ResponseDraft };

export const decision = z.discriminatedUnion('action', [
  z.object({ action: z.literal('continue'), request: requestDraft.optional(), response: responseDraft.optional() }),
  z.object({ action: z.literal('answer'), reply }),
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

const id = z.string();
const position = z.int().min(0);
const path = z.string();

export const rulesApi = {
  'rules.state': call(z.void()).returns<RulesState>(),
  /** How often each rule has applied, by id. */
  'rules.hits': call(z.void()).returns<Record<string, number>>(),
  /** Replaces the rule with this id, or else adds one `at` a position or last. Gives its id. */
  'rules.save': call(z.object({ id: id.optional(), rule: ruleSchema, at: position.optional() })).returns<string>(),
  'rules.remove': call(z.object({ id })).returns(),
  'rules.move': call(z.object({ id, to: position })).returns(),
  'rules.setStrict': call(z.object({ strict: z.boolean() })).returns(),
  /** Sets hit counts to zero, which renews expectations, and forgets unmatched requests. */
  'rules.resetHits': call(z.void()).returns(),
  'rules.verify': call(z.void()).returns<Verification>(),
  /** Adds a file's rules. Those with a script or a local path arrive `unreviewed`. */
  'rules.import': call(z.object({ path })).returns<{ added: ListedRule[]; strict: boolean }>(),
  'rules.export': call(z.object({ path })).returns(),
  /** An exchange's response, as the fields of `respond`. */
  'rules.replyOf': call(exchangeRef).returns<Reply>(),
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
  /** `rules.console` has changed. */
  'rules.logged': Record<never, never>;
  'breakpoints.changed': Pause[];
}
