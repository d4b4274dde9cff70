import type { Step } from '../step.ts';

export const block = (): Step => ({
  answer(_request, hit) {
    throw hit.failure('blocked the request', { status: 403 });
  },
});
