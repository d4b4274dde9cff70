import type { ConnectionMode, Run } from '../../../../src-shared/api/insights.ts';
import type { Exchange } from '../../../../src-shared/model/index.ts';
import type { RequestSettings } from '../../../../src-shared/request-options.ts';
import { now, wallTime } from '../../../base/clock.ts';
import { ExchangeError } from '../../../exchange/exchange-error.ts';
import type { LiveExchange } from '../../../exchange/live-exchange.ts';
import { prepareCaptured } from '../../../traffic/client/prepare.ts';
import { Sender, type SenderParts } from '../../../traffic/client/sender.ts';
import { settingsOf } from '../../../traffic/client/settings.ts';
import { setupTime } from '../rows.ts';
import type { Step } from './script.ts';

const AS_CAPTURED: RequestSettings = {
  followRedirects: false,
  cookies: false,
  decompress: false,
  totalTimeout: 60_000,
};

const SETTINGS: Record<ConnectionMode, RequestSettings> = {
  fresh: { connection: 'fresh', protocol: 'http1' },
  shared: { connection: 'shared', protocol: 'http1' },
  http2: { connection: 'shared', protocol: 'auto' },
};

type Outcome = Pick<Exchange, 'startedAt' | 'timings' | 'failure' | 'response' | 'reused'>;

async function send(sender: Sender, { head }: Step, way: ConnectionMode, signal: AbortSignal): Promise<Outcome> {
  let outcome: Outcome = { startedAt: wallTime(now()), timings: {} };
  const onBegin = (live: LiveExchange): void => {
    outcome = live.exchange;
  };
  try {
    const settings = settingsOf(AS_CAPTURED, SETTINGS[way]);
    const reply = await sender.send(prepareCaptured({ head, settings, auth: { type: 'none' }, source: 'composer' }), {
      signal,
      onBegin,
    });
    reply.body?.discard();
    await reply.ended;
    return outcome;
  } catch (error) {
    return { ...outcome, failure: ExchangeError.from(error).failure };
  }
}

/** Sends every step once in one way, starting with no connection open. */
export async function runOnce(
  parts: SenderParts,
  steps: readonly Step[],
  way: ConnectionMode,
  signal: AbortSignal,
  onAnswer: () => void,
): Promise<Run> {
  const sender = new Sender(parts);
  const sent: Promise<Outcome>[] = [];
  let ended = 0;
  let wake = (): void => {};
  const began = now();
  for (const step of steps) {
    while (ended < step.after) {
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
    }
    if (signal.aborted) break;
    const outcome = send(sender, step, way, signal).finally(() => {
      ended++;
      onAnswer();
      wake();
    });
    sent.push(outcome);
  }
  const outcomes = await Promise.all(sent);
  const wallMs = now() - began;
  sender.close();

  const count = (test: (outcome: Outcome, at: number) => unknown): number => outcomes.filter(test).length;
  const start = outcomes[0]?.startedAt ?? 0;
  return {
    wallMs,
    setupMs: outcomes.reduce((total, { timings }) => total + setupTime(timings), 0),
    connections: count(({ reused, timings }) => reused === false && timings.send),
    overHttp2: count(({ response }) => response?.version === 'HTTP/2'),
    failed: count(({ failure }) => failure),
    failure: outcomes.find(({ failure }) => failure)?.failure?.message,
    otherStatus: count(({ response }, at) => response && response.status !== steps[at]?.status),
    bars: outcomes.map(({ startedAt, timings }) => ({ start: startedAt - start, timings })),
  };
}
