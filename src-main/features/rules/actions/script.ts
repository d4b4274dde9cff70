import { z } from 'zod';
import {
  type ActionOf,
  reply,
  requestDraft,
  responseDraft,
  SCRIPT_TIMEOUT_MS,
} from '../../../../src-shared/rules/index.ts';
import { describeIssues } from '../../../../src-shared/schema-issues.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { asBuffer } from '../../../wire/content/index.ts';
import type { AppliedRule } from '../applied-rule.ts';
import { openRequest, openResponse } from '../messages/drafts.ts';
import { replier } from '../messages/reply.ts';
import type { Step, StepContext } from '../step.ts';
import { Script } from '../work/script.ts';

const BY = 'in a script';
/** A script that never names the body is not made to wait for it, and the body streams. */
const NAMES_BODY = /\b(?:body|bodyBase64|json)\b/;

const OUTCOMES = {
  onRequest: z.object({ request: requestDraft, returned: reply.optional() }),
  onResponse: z.object({ response: responseDraft, returned: reply.optional() }),
  onMessage: z.object({ message: z.object({ data: z.string() }), dropped: z.boolean() }),
};

function checked<Schema extends z.ZodType>(schema: Schema, outcome: unknown): z.output<Schema> {
  const result = schema.safeParse(outcome);
  if (!result.success) throw new UserError(`The script's result cannot be used: ${describeIssues(result.error)}.`);
  return result.data;
}

export function script({ source, timeoutMs = SCRIPT_TIMEOUT_MS }: ActionOf<'script'>, context: StepContext): Step {
  const program = new Script(source, timeoutMs, context);
  const withBody = NAMES_BODY.test(source);
  /** The request as `onRequest` left it, since its body has gone by the time of the response. */
  const requests = new WeakMap<AppliedRule, unknown>();

  const hooks: Required<Pick<Step, keyof typeof OUTCOMES>> = {
    async onRequest(request, applied) {
      const { draft, apply } = await openRequest(request, applied, withBody);
      const outcome = checked(OUTCOMES.onRequest, await program.call('onRequest', { request: draft }, applied));
      requests.set(applied, outcome.request);
      if (!outcome.returned) return apply(outcome.request, BY);
      applied.mark(`Answered with ${outcome.returned.status} ${BY}.`);
      return replier(outcome.returned)();
    },
    async onResponse(response, applied, sent) {
      const request = requests.get(applied) ?? (await openRequest(sent, applied, false)).draft;
      const { draft, apply } = await openResponse(response, applied, withBody);
      const outcome = checked(
        OUTCOMES.onResponse,
        await program.call('onResponse', { response: draft, request }, applied),
      );
      if (!outcome.returned) return apply(outcome.response, BY);
      applied.drop(response);
      applied.mark(`Replaced the response ${BY}.`);
      return replier(outcome.returned)();
    },
    async onMessage({ from, type, data: bytes }, applied) {
      const encoding = type === 'text' ? 'utf8' : 'base64';
      const message = { from, type, url: applied.live.exchange.url, data: asBuffer(bytes).toString(encoding) };
      const outcome = checked(OUTCOMES.onMessage, await program.call('onMessage', { message }, applied));
      if (!outcome.dropped && outcome.message.data === message.data) return undefined;
      applied.mark(`${outcome.dropped ? 'Dropped' : 'Changed'} messages from the ${from} ${BY}.`);
      return outcome.dropped ? null : Buffer.from(outcome.message.data, encoding);
    },
  };
  const step: Step = {
    ready: program.hooks().then((names) => {
      if (names.includes('onRequest')) step.onRequest = hooks.onRequest;
      if (names.includes('onResponse')) step.onResponse = hooks.onResponse;
      if (names.includes('onMessage')) step.onMessage = hooks.onMessage;
    }),
    reset: () => program.reset(),
  };
  return step;
}
