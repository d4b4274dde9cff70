import type { ActionOf } from '../../../../src-shared/rules/index.ts';
import { replier } from '../messages/reply.ts';
import type { Step } from '../step.ts';

export function respond(action: ActionOf<'respond'>): Step {
  const make = replier(action);
  return {
    answer(_request, applied) {
      applied.mark(`Answered with ${action.status}.`);
      return make();
    },
  };
}
