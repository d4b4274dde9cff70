import { ExchangeError } from './exchange-error.ts';
import type { Next, Stage } from './request.ts';

/** Joins stages in front of `last`. Requests meet them in order, and responses in reverse. */
function chain(stages: readonly Stage[], last: Next): Next {
  return stages.reduceRight<Next>((next, stage) => (request) => stage(request, next), last);
}

/**
 * Records what the client sent and what it is given. Whoever delivers the response ends the exchange, with
 * `live.finish` or `live.fail`; a request that gets none is ended here.
 */
const record: Stage = async (request, next) => {
  const { live } = request;
  if (request.body) live.recordBody('request', request.body);
  try {
    const response = await next(request);
    if (live.aborted) {
      response.body?.cancel(live.aborted);
      throw live.aborted;
    }
    live.exchange.response = response.head;
    live.recording.touch();
    if (response.body && !response.upgrade) live.recordBody('response', response.body);
    return response;
  } catch (thrown) {
    const error = live.aborted ?? ExchangeError.from(thrown);
    live.fail(error);
    throw error;
  }
};

/** Builds the function that turns a request into its response, for proxied, replayed and composed requests alike. */
export function createPipeline(stages: readonly Stage[]): Next {
  return chain([record, ...stages], (request) => request.origins.send(request));
}
