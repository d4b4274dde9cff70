import type { Decision } from '../../../../src-shared/api/rules.ts';
import { isProtobuf } from '../../../../src-shared/draft/protobuf.ts';
import type { ActionOf } from '../../../../src-shared/rules/index.ts';
import { ExchangeError } from '../../../exchange/exchange-error.ts';
import type { Response } from '../../../exchange/request.ts';
import type { AppliedRule } from '../applied-rule.ts';
import { openRequest, openResponse } from '../messages/drafts.ts';
import { awaitUnaryBody } from '../messages/protobuf.ts';
import { replier } from '../messages/reply.ts';
import type { Step, StepContext } from '../step.ts';

const BY = 'at a breakpoint';

/** What takes the place of a message that does not go on. */
function ending(decision: Exclude<Decision, { action: 'continue' }>, applied: AppliedRule): Response | ExchangeError {
  if (decision.action === 'abort')
    return applied.failure(`paused the exchange, and it was aborted`, { abort: 'reset' });
  const response = replier(decision.reply)();
  applied.mark(`Answered with ${decision.reply.status} ${BY}.`);
  return response;
}

function unlessAborted<Message>(outcome: Message | ExchangeError): Message {
  if (outcome instanceof ExchangeError) throw outcome;
  return outcome;
}

export function breakpoint({ on }: ActionOf<'breakpoint'>, { breakpoints }: StepContext): Step {
  function canPause(side: 'request' | 'response', applied: AppliedRule): boolean {
    if (on !== side && on !== 'both') return false;
    const obstacle = breakpoints ? breakpoints.obstacle : 'there is no inspector';
    if (obstacle) applied.skip(`did not pause the ${side}, since ${obstacle}`);
    else applied.mark(`Paused the ${side}.`);
    return !obstacle;
  }
  return {
    async onRequest(request, applied) {
      if (!canPause('request', applied) || !breakpoints) return request;
      await awaitUnaryBody(request);
      const { draft, apply } = await openRequest(request, applied, true, isProtobuf(request.head.headers));
      const outcome = await breakpoints.hold({ side: 'request', draft }, applied, (decision) =>
        decision.action === 'continue' ? apply(decision.request ?? draft, BY) : ending(decision, applied),
      );
      return unlessAborted(outcome);
    },
    async onResponse(response, applied) {
      if (!canPause('response', applied) || !breakpoints) return response;
      await awaitUnaryBody(response);
      const { draft, apply } = await openResponse(response, applied, true, isProtobuf(response.head.headers));
      const outcome = await breakpoints.hold({ side: 'response', draft }, applied, (decision) => {
        if (decision.action === 'continue') return apply(decision.response ?? draft, BY);
        const result = ending(decision, applied);
        applied.drop(response);
        return result;
      });
      return unlessAborted(outcome);
    },
  };
}
