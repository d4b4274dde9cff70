import { urlOf } from '../../../../src-shared/model/index.ts';
import type { ActionOf } from '../../../../src-shared/rules/index.ts';
import { addressOf, readdress } from '../messages/address.ts';
import type { Step } from '../step.ts';
import { replacer } from '../work/replacer.ts';

export function rewriteUrl(action: ActionOf<'rewriteUrl'>): Step {
  const replace = replacer(action);
  return {
    onRequest(request, applied) {
      const before = urlOf(request.head);
      const url = replace(before);
      if (url === before) applied.skip(`found nothing to replace in the URL`);
      return url === before
        ? request
        : readdress(request, addressOf(url, request.head), applied, `Changed the URL to ${url}.`);
    },
  };
}
