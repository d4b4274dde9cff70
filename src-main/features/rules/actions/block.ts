import type { Step } from '../step.ts';

export const block = (): Step => ({
  answer(_request, applied) {
    throw applied.failure('blocked the request', { status: 403 });
  },
});
