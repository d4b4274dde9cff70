import { z } from 'zod';
import { type ProtobufJson, protobufEdit } from '../draft/protobuf.ts';
import {
  type ActionOf,
  MAX_RULES,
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
  /** A program added it, and it is not saved. */
  temporary?: boolean;
}

export interface RulesState {
  rules: ListedRule[];
  strict: boolean;
  /** The file of `--rules`, and what is wrong with it now. Edits are then not saved. */
  file?: { path: string; problem?: string };
}

const verification = z.object({
  ok: z.boolean().describe('Every expectation is used up, and strict mode refused nothing.'),
  unused: z.array(z.object({ rule: z.string(), times: z.int(), hits: z.int() })),
  unmatched: z
    .array(z.object({ method: z.string(), url: z.string(), refused: z.boolean(), nearest: z.string().optional() }))
    .describe('The first requests that no rule answered or routed, each with how it differed from the nearest.'),
  unmatchedCount: z.int(),
});
export type Verification = z.output<typeof verification>;

/** A message that waits at a breakpoint. */
const pause = z.object({
  id: z.int(),
  exchangeId: z.int(),
  side: z.enum(['request', 'response', 'message']).describe('`message` is one of a WebSocket.'),
  method: z.string(),
  url: z.string(),
  rule: z.string(),
  since: z.number().describe('Epoch milliseconds.'),
  gone: z.boolean().describe('Its client gave up, so it can only be dismissed.'),
});
export type Pause = z.output<typeof pause>;

/** Looser than the drafts of a decision, since what a sloppy peer sent is shown as it is. */
const pausedMessage = z.object({
  side: pause.shape.side,
  draft: z.object({
    method: z.string().optional(),
    url: z.string().optional(),
    status: z.int().optional(),
    reason: z.string().optional(),
    from: z.enum(['client', 'origin']).optional(),
    headers: z.array(z.tuple([z.string(), z.string()])).optional(),
    body: z.string().optional(),
    bodyBase64: z.string().optional(),
  }),
});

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
  'rules.list': call(z.void()).stable(
    'GET /rules',
    'Lists the rules in their order, with how often each has applied. An id lasts until Tapline quits.',
    z.object({
      rules: z.array(
        z.object({
          id,
          rule: ruleSchema,
          hits: z.int(),
          temporary: z.boolean(),
          problem: z.string().optional().describe('Why it cannot work.'),
        }),
      ),
      strict: z.boolean().describe('Requests that no rule answers or routes are refused.'),
    }),
  ),
  'rules.add': call(
    z.object({
      version: z.literal(1).optional().describe('Lets a rules file be sent as it is.'),
      rules: z.array(ruleSchema, 'It is a list of rules').max(MAX_RULES),
      at: position.optional().describe('Their position, from 0. Without it they go last.'),
      temporary: z.boolean().default(false).describe('They are not saved, and end when Tapline quits.'),
    }),
  ).stable('POST /rules', 'Adds all of these rules or, if one cannot work, none.', z.object({ ids: z.array(id) })),
  'rules.replace': call(z.object({ id, rule: ruleSchema })).stable('PUT /rules/{id}', 'Replaces a rule.', z.void()),
  'rules.remove': call(z.object({ id })).stable(
    'DELETE /rules/{id}',
    'Removes a rule.',
    z.object({ removed: z.boolean().describe('False if there was none.') }),
  ),
  /** Puts a rule that was lately removed back in its place, even if it cannot work now. */
  'rules.restore': call(z.object({ id })).returns(),
  'rules.move': call(z.object({ id, to: position })).returns(),
  'rules.setStrict': call(z.object({ strict: z.boolean() })).returns(),
  'rules.resetHits': call(z.void()).stable(
    'DELETE /verification',
    'Sets hit counts to zero, which renews expectations, and forgets unmatched requests.',
    z.void(),
  ),
  'rules.verify': call(z.void()).stable(
    'GET /verification',
    'Says whether every rule with `times` is used up, and what no rule matched.',
    verification,
  ),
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
  'breakpoints.list': call(z.void()).stable(
    'GET /paused',
    'Lists the messages that wait at a breakpoint.',
    z.array(pause),
  ),
  /** A paused body as JSON, and what is wrong with an edit of it. `bodyBase64` stands in for its own bytes. */
  'breakpoints.protobuf': call(
    z.object({ id: z.int(), edit: protobufEdit.default({}), bodyBase64: z.string().optional() }),
  ).returns<ProtobufJson>(),
  'breakpoints.message': call(z.object({ id: z.int() })).returns<PausedMessage | undefined>(),
  /** `breakpoints.message` for programs, to which one that has gone is an error. */
  'breakpoints.read': call(z.object({ id: z.int() })).stable(
    'GET /paused/{id}',
    'Gives a paused message as a draft, which a decision can hold in edited form.',
    pausedMessage,
  ),
  'breakpoints.decide': call(z.object({ id: z.int(), decision })).stable(
    'POST /paused/{id}',
    'Lets a paused message go. For one whose client has gone, any decision dismisses it.',
    z.void(),
  ),
};

export interface RulesEvents {
  'rules.changed': RulesState;
  'rules.counted': Record<string, number>;
  'rules.draftChanged': z.output<typeof draftChange>;
  /** `rules.console` has changed. */
  'rules.logged': Record<never, never>;
  'breakpoints.changed': Pause[];
}
