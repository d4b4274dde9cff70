import type { ActionOf } from '../../../../src-shared/rules/index.ts';
import { replier } from '../messages/reply.ts';
import type { Step } from '../step.ts';
import { fillReply } from '../templates/fill.ts';
import { templateSource } from '../templates/source.ts';

export function respond(action: ActionOf<'respond'>): Step {
  const make = replier(action);
  const source = action.template ? templateSource([action.headers, action.body, action.json]) : undefined;
  return {
    reset: source?.reset,
    answer(request, applied) {
      applied.mark(`Answered with ${action.status}.`);
      return source
        ? source.valuesFor(request, applied).then((values) => replier(fillReply(action, values))())
        : make();
    },
  };
}
