import { answer } from '../pipeline/answer.ts';
import type { Stage } from '../pipeline/request.ts';

/** A name that the proxy answers itself. `.test` never resolves on the internet (RFC 6761). */
export const OWN_HOST = 'tapline.test';

export const TEST_URL = `https://${OWN_HOST}/hello`;

/** Answers requests for the proxy's own name. */
export const ownSite: Stage = (request, next) => {
  if (request.destination.host !== OWN_HOST || request.live.exchange.kind !== 'http') return next(request);
  return Promise.resolve(
    answer(
      200,
      'application/json',
      `${JSON.stringify({ hello: 'from Tapline', decrypted: request.destination.scheme === 'https' })}\n`,
    ),
  );
};
