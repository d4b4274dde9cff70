import { onTestFinished } from 'vitest';
import type { EngineApi } from '../../../../src-shared/api/index.ts';
import type { BodyPart } from '../../../../src-shared/model/index.ts';
import type { EngineOptions } from '../../../base/core/options.ts';
import { testCore } from '../../../base/testing/core.ts';
import { invokerOf } from '../../../engine/calls.ts';
import { createCaptures } from '../captures.ts';
import { type Sample, sampleExchange } from './samples.ts';

type Bodies = Partial<Record<BodyPart, string | Uint8Array>>;

/** The store on a scratch data folder, closed when the test ends. */
export async function testCaptures(options: Partial<EngineOptions> = {}, core = testCore(options)) {
  const captures = await createCaptures(core);
  onTestFinished(() => captures.close());
  const call = invokerOf({ ...core.handlers, ...captures.handlers }) as EngineApi['call'];

  /** Begins an exchange and leaves it in flight. */
  function begin(sample: Sample = {}, bodies: Bodies = {}) {
    const exchange = sampleExchange(captures.recorder.nextExchangeId(), sample);
    const recording = captures.recorder.begin(exchange);
    for (const [part, body] of Object.entries(bodies)) recording.write(part as BodyPart, Buffer.from(body));
    return { exchange, recording };
  }

  function record(sample?: Sample, bodies?: Bodies) {
    const { exchange, recording } = begin(sample, bodies);
    recording.end();
    return exchange;
  }

  async function rows(view = {}) {
    await captures.flush();
    return call('traffic.rows', { view, offset: 0, limit: 1000 });
  }

  const ids = async (view = {}) => (await rows(view)).rows.map(({ id }) => id);
  return { core, captures, call, begin, record, rows, ids };
}
