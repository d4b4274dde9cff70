import type { Message } from '../../../../src-shared/model/index.ts';
import { formatDuration } from '../../../../src-shared/quantities.ts';
import type { ActionOf, Content } from '../../../../src-shared/rules/index.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { now, wallTime } from '../../../base/clock.ts';
import { asBuffer } from '../../../wire/content/index.ts';
import type { AppliedRule } from '../applied-rule.ts';
import type { Step, StepContext } from '../step.ts';
import { INLINE_MESSAGE_BYTES, MessageDecoder, messageTest } from '../streams/message-match.ts';
import { wait } from '../waiting.ts';
import { replaceInMessage } from '../work/search-message.ts';

type OnMessage = NonNullable<Step['onMessage']>;

/** A step that acts on the WebSocket messages which its action picks. */
function picking(action: Omit<ActionOf<'dropMessage'>, 'type'>, { workers }: StepContext, act: OnMessage): Step {
  const test = messageTest(action, workers);
  const decoders = new WeakMap<AppliedRule, MessageDecoder>();
  return {
    async onMessage(message, applied) {
      const decoder = decoders.get(applied) ?? new MessageDecoder(applied, workers);
      decoders.set(applied, decoder);
      const readings = decoder.readingsOf(message);
      const picked = (!action.from || action.from === message.from) && (await test(message.data, applied, readings));
      return picked ? act(message, applied) : undefined;
    },
  };
}

/** It looks only at a message's bytes, since those are what it edits. */
export function replaceMessage({ from, ...search }: ActionOf<'replaceMessage'>, { workers }: StepContext): Step {
  const test = messageTest({ match: search.find ?? '', regex: search.regex }, workers);
  return {
    async onMessage({ data, from: sender }, applied) {
      if ((from && from !== sender) || !(await test(data, applied))) return undefined;
      const edited =
        data.length <= INLINE_MESSAGE_BYTES
          ? replaceInMessage({ data, search })
          : await workers.run((thread) => thread.call('replaceInMessage', { data, search }), applied.live.signal);
      if (edited) applied.mark(`Changed messages from the ${sender}.`);
      return edited;
    },
  };
}

export const dropMessage = (action: ActionOf<'dropMessage'>, context: StepContext): Step =>
  picking(action, context, async ({ from }, applied) => {
    applied.mark(`Dropped messages from the ${from}.`);
    return null;
  });

/** The delay counts from a message's arrival, so that those of a burst do not add up. */
export const delayMessage = (action: ActionOf<'delayMessage'>, context: StepContext): Step =>
  picking(action, context, async ({ from, at }, applied) => {
    applied.mark(`Delayed messages from the ${from} by ${formatDuration(action.ms)}.`);
    await wait(at + action.ms - wallTime(now()), applied.live);
    return undefined;
  });

const contentOf = ({ type, data }: Message): Content =>
  type === 'text' ? { body: asBuffer(data).toString() } : { bodyBase64: asBuffer(data).toString('base64') };

export const pauseMessage = (action: ActionOf<'pauseMessage'>, context: StepContext): Step =>
  picking(action, context, async (message, applied) => {
    const { breakpoints } = context;
    const { from } = message;
    if (!breakpoints || breakpoints.obstacle) {
      applied.skip(`did not pause a message, since ${breakpoints?.obstacle ?? 'there is no inspector'}`);
      return undefined;
    }
    applied.mark(`Paused messages from the ${from}.`);
    const draft = { from, ...contentOf(message) };
    return breakpoints.hold({ side: 'message', draft }, applied, (decision) => {
      if (decision.action === 'answer')
        throw new UserError('A WebSocket message can be sent on or dropped, not answered.');
      const { body, bodyBase64 } = (decision.action === 'continue' && decision.message) || draft;
      if (decision.action === 'continue' && body === draft.body && bodyBase64 === draft.bodyBase64) return undefined;
      applied.mark(`${decision.action === 'abort' ? 'Dropped' : 'Changed'} messages from the ${from} at a breakpoint.`);
      if (decision.action === 'abort') return null;
      return bodyBase64 === undefined ? Buffer.from(body ?? '') : Buffer.from(bodyBase64, 'base64');
    });
  });
