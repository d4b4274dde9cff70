import { z } from 'zod';
import { type ActionOf, reply, requestDraft, responseDraft } from '../../../../src-shared/rules/index.ts';
import { describeIssues } from '../../../../src-shared/schema-issues.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { asBuffer } from '../../../wire/content/index.ts';
import type { AppliedRule } from '../applied-rule.ts';
import { openRequest, openResponse } from '../messages/drafts.ts';
import { replier } from '../messages/reply.ts';
import type { Step, StepContext } from '../step.ts';
import type { Script } from '../work/script.ts';
import { ScriptSource } from '../work/script-source.ts';

const BY = 'in a script';
/** A script that never names the body is not made to wait for it, and the body streams. */
const NAMES_BODY = /\b(?:body|bodyBase64|json)\b/;

const OUTCOMES = {
  onRequest: z.object({ request: requestDraft, returned: reply.optional() }),
  onResponse: z.object({ response: responseDraft, returned: reply.optional() }),
  onMessage: z.object({
    message: z.object({ data: z.string('It is text. Give a JSON value as message.json instead') }),
    dropped: z.boolean(),
  }),
};

function checked<Schema extends z.ZodType>(schema: Schema, outcome: unknown): z.output<Schema> {
  const result = schema.safeParse(outcome);
  if (!result.success) throw new UserError(`The script's result cannot be used: ${describeIssues(result.error)}.`);
  return result.data;
}

export function script(action: ActionOf<'script'>, context: StepContext): Step {
  const source = new ScriptSource(action, context);
  async function defining(hook: keyof typeof OUTCOMES, applied: AppliedRule): Promise<Script | undefined> {
    const loaded = await source.current(applied);
    return loaded?.hooks.includes(hook) ? loaded.script : undefined;
  }
  /** The request as `onRequest` left it, since its body has gone by the time of the response. */
  const requests = new WeakMap<AppliedRule, unknown>();

  const hooks: Required<Pick<Step, keyof typeof OUTCOMES>> = {
    async onRequest(request, applied) {
      const program = await defining('onRequest', applied);
      if (!program) return request;
      const { draft, apply } = await openRequest(request, applied, NAMES_BODY.test(program.source));
      const outcome = checked(OUTCOMES.onRequest, await program.call('onRequest', { request: draft }, applied));
      requests.set(applied, outcome.request);
      if (!outcome.returned) return apply(outcome.request, BY);
      applied.mark(`Answered with ${outcome.returned.status} ${BY}.`);
      return replier(outcome.returned)();
    },
    async onResponse(response, applied, sent) {
      const program = await defining('onResponse', applied);
      if (!program) return response;
      const request = requests.get(applied) ?? (await openRequest(sent, applied, false)).draft;
      const { draft, apply } = await openResponse(response, applied, NAMES_BODY.test(program.source));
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
      const program = await defining('onMessage', applied);
      if (!program) return undefined;
      const encoding = type === 'text' ? 'utf8' : 'base64';
      const message = { from, type, url: applied.live.exchange.url, data: asBuffer(bytes).toString(encoding) };
      const outcome = checked(OUTCOMES.onMessage, await program.call('onMessage', { message }, applied));
      if (!outcome.dropped && outcome.message.data === message.data) return undefined;
      applied.mark(`${outcome.dropped ? 'Dropped' : 'Changed'} messages from the ${from} ${BY}.`);
      return outcome.dropped ? null : Buffer.from(outcome.message.data, encoding);
    },
  };
  return {
    ready: source.ready,
    reset: () => source.state.reset(),
    onRequest: hooks.onRequest,
    onResponse: hooks.onResponse,
    // A WebSocket that nothing can edit passes frame for frame.
    get onMessage() {
      return source.loaded?.hooks.includes('onMessage') ? hooks.onMessage : undefined;
    },
  };
}
