import type { Decision } from '../../../../src-shared/api/rules.ts';
import type { ActionOf } from '../../../../src-shared/rules/index.ts';
import { ExchangeError } from '../../../exchange/exchange-error.ts';
import type { Response } from '../../../exchange/request.ts';
import type { Hit } from '../hit.ts';
import { openRequest, openResponse } from '../messages/drafts.ts';
import { replier } from '../messages/reply.ts';
import type { Step, StepContext } from '../step.ts';

const BY = 'at a breakpoint';

/** What takes the place of a message that does not go on. */
function ending(decision: Exclude<Decision, { action: 'continue' }>, hit: Hit): Response | ExchangeError {
  if (decision.action === 'abort') return hit.failure(`paused the exchange, and it was aborted`, { abort: 'reset' });
  const response = replier(decision.reply)();
  hit.mark(`Answered with ${decision.reply.status} ${BY}.`);
  return response;
}

function unlessAborted<Message>(outcome: Message | ExchangeError): Message {
  if (outcome instanceof ExchangeError) throw outcome;
  return outcome;
}

export function breakpoint({ on }: ActionOf<'breakpoint'>, { breakpoints }: StepContext): Step {
  function canPause(side: 'request' | 'response', hit: Hit): boolean {
    if (on !== side && on !== 'both') return false;
    const obstacle = breakpoints ? breakpoints.obstacle : 'there is no inspector';
    if (obstacle) hit.skip(`did not pause the ${side}, since ${obstacle}`);
    else hit.mark(`Paused the ${side}.`);
    return !obstacle;
  }
  return {
    async onRequest(request, hit) {
      if (!canPause('request', hit) || !breakpoints) return request;
      const { draft, apply } = await openRequest(request, hit);
      const outcome = await breakpoints.hold({ side: 'request', draft }, hit, (decision) =>
        decision.action === 'continue' ? apply(decision.request ?? draft, BY) : ending(decision, hit),
      );
      return unlessAborted(outcome);
    },
    async onResponse(response, hit) {
      if (!canPause('response', hit) || !breakpoints) return response;
      const { draft, apply } = await openResponse(response, hit);
      const outcome = await breakpoints.hold({ side: 'response', draft }, hit, (decision) => {
        if (decision.action === 'continue') return apply(decision.response ?? draft, BY);
        const result = ending(decision, hit);
        hit.drop(response);
        return result;
      });
      return unlessAborted(outcome);
    },
  };
}
