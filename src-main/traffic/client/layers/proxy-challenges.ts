import { drain } from '../../../exchange/drain.ts';
import type { LiveExchange } from '../../../exchange/live-exchange.ts';
import { forwardings } from '../../../net/routes/forward.ts';
import type { Outgoing, Reply, Send } from '../outgoing.ts';

/** Answers an upstream proxy's 407 to a plain request. `exchange` shows each exchange to `prepare` as it begins. */
export function answerProxy(
  signal: AbortSignal,
  exchange: (outgoing: Outgoing, prepare: (live: LiveExchange) => void) => Promise<Reply>,
): Send {
  return async (outgoing) => {
    let forwarding: ReturnType<typeof forwardings.get>;
    for (;;) {
      const reply = await exchange(outgoing, (live) => forwarding && forwardings.set(live, forwarding));
      forwarding = forwardings.get(reply.live);
      const offers = forwarding?.negotiation.offersIn(reply.head);
      if (!forwarding || !offers || !(await forwarding.negotiation.answerChallenge(offers, signal))) return reply;
      await drain(reply.body);
      await reply.ended;
      await forwarding.negotiation.hashBody(outgoing.upload);
    }
  };
}
