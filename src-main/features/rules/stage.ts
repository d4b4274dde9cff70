import { Subject } from '../../../src-shared/filter/index.ts';
import { type Exchange, hostOf, urlOf } from '../../../src-shared/model/index.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import type { Stage } from '../../exchange/request.ts';
import type { TunnelRules } from '../../traffic/proxy/relay.ts';
import type { LiveRule } from './live-rule.ts';
import { Haystack } from './matching/needles.ts';
import type { RuleList } from './rule-list.ts';
import { RuleRun } from './rule-run.ts';
import { refuseUnmatched } from './unmatched.ts';

const HEAD_ONLY = {};

/** A request that every rule's filter rules out by its head goes straight on, with nothing wrapped or buffered. */
export function rulesStage(list: RuleList): Stage {
  return (request, next) => {
    if (list.active.length === 0 && !list.strict) return next(request);
    const subject = new Subject(request.live.exchange);
    const haystack = new Haystack(subject);
    let possible: LiveRule[] | undefined;
    for (const rule of list.active) {
      if (!rule.mayMatch(haystack) || rule.usedUp || rule.filter.decide(subject, HEAD_ONLY) === false) continue;
      possible ??= [];
      possible.push(rule);
    }
    if (possible) return new RuleRun(list, request).run(possible, next);
    try {
      if (list.keepsUnmatched) refuseUnmatched(list, subject);
    } catch (error) {
      return Promise.reject(ExchangeError.from(error));
    }
    return next(request);
  };
}

const failsHandshakes = ({ rule }: LiveRule): boolean =>
  rule.actions.some((action) => action.type === 'fail' && action.how === 'handshake');

export function tunnelRules(list: RuleList): TunnelRules {
  return {
    mayAnswer(connect) {
      const host = hostOf(connect);
      return list.strict || list.active.some((rule) => rule.standsInFor(host));
    },
    breaksHandshake(connect, client) {
      if (!list.active.some(failsHandshakes)) return undefined;
      const exchange: Exchange = {
        id: 0,
        kind: 'handshake',
        source: 'proxy',
        state: 'pending',
        startedAt: Date.now(),
        timings: {},
        url: urlOf(connect),
        client: client.record.remote?.host ?? '',
        request: connect,
        bodies: {},
      };
      const subject = new Subject(exchange);
      for (const rule of list.active) {
        // An earlier rule may want to answer a request on this connection, so the choice waits for that request.
        if (!failsHandshakes(rule) && rule.standsInFor(subject.host)) return undefined;
        if (failsHandshakes(rule) && rule.filter.decide(subject, HEAD_ONLY) && list.claim(rule)) return rule.ref;
      }
      return undefined;
    },
  };
}
