import { type ActionOf, factsOf, speedOf } from '../../../../src-shared/rules/index.ts';
import type { Body } from '../../../exchange/body.ts';
import { lagged, RateLimiter } from '../rate-limiter.ts';
import type { Step } from '../step.ts';
import { wait } from '../waiting.ts';

const OFFLINE: Step = {
  answer(_request, applied) {
    throw applied.failure('is acting as if the network were down', { abort: 'reset' });
  },
};

export function throttle(action: ActionOf<'throttle'>): Step {
  if (action.preset === 'offline') return OFFLINE;
  const { downKbps, upKbps, latencyMs = 0 } = speedOf(action);
  const [down, up] = [downKbps, upKbps].map((kbps) => (kbps ? new RateLimiter(kbps) : undefined));
  const message = `${factsOf(action).says.replace('slow', 'Slowed')}.`;
  /** In a tunnel or a WebSocket, every piece pays half of the round trip. */
  const oneWay = (body: Body, link: RateLimiter | undefined): Body => {
    const paced = link?.carry(body) ?? body;
    return latencyMs ? lagged(paced, latencyMs / 2) : paced;
  };
  return {
    onRequest(request, applied) {
      applied.mark(message);
      return request.body && up ? { ...request, body: up.carry(request.body) } : request;
    },
    async onDelivery(response, applied) {
      const { body, upgrade } = response;
      applied.mark(message);
      await wait(latencyMs, applied.live);
      if (!body) return response;
      if (!upgrade) return { ...response, body: down?.carry(body) ?? body };
      return { ...response, body: oneWay(body, down), upgrade: (fromClient) => upgrade(oneWay(fromClient, up)) };
    },
  };
}
