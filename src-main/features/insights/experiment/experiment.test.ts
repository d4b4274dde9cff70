import { describe, expect, test } from 'vitest';
import { lacksHttp2Curl } from '../../../../e2e/support/programs.ts';
import { MAX_EXPERIMENT_REQUESTS } from '../../../../src-shared/api/insights.ts';
import { captureOf, scopeOf } from '../testing/captures.ts';
import { answerOk, curlProgram, insightsRig, times, together } from '../testing/rig.ts';
import { readScript } from './script.ts';

const selection = { capture: 'live' };

describe.skipIf(curlProgram.missing)('the experiment', () => {
  test.for(['--http1.1', '--http2'])(
    'sends the GETs of curl %s three ways, as many at once',
    async (version, { skip }) => {
      skip(version === '--http2' && lacksHttp2Curl());
      const seen: string[] = [];
      // Three must be in flight for any to be answered.
      const wave = together(3);
      const rig = await insightsRig((request, response) => {
        seen.push(`${request.method} ${request.httpVersion} ${request.headers.cookie}`);
        (request.method === 'GET' ? wave : answerOk)(request, response);
      });
      await rig.curl('-d', 'a=1', '/orders');
      const flags = [version, '-b', 'id=7', '-H', 'Connection: close'];
      for (const name of 'ab') await Promise.all(times(3, (index) => rig.curl(...flags, `/${name}/${index}`)));
      await rig.ended(7);

      const plan = await rig.engine.call('insights.plan', { selection });
      const origins = [{ origin: rig.origin.url, requests: 6, bytes: 12 }];
      expect(plan).toMatchObject({ origins, concurrency: 3, withCredentials: 6, skipped: 1 });
      expect(seen.splice(0)).toHaveLength(7);

      const ways: string[] = [];
      rig.engine.on('insights.progress', ({ way, done, total }) => done === total && ways.push(way));
      const results = await rig.engine.call('insights.experiment', {
        ...selection,
        ids: plan.ids,
        rounds: 2,
        job: 'a',
      });
      expect(results).toMatchObject([
        { way: 'fresh', median: { connections: 6, overHttp2: 0, failed: 0, otherStatus: 0 } },
        { way: 'shared', median: { connections: 3, overHttp2: 0, failed: 0, otherStatus: 0 } },
        { way: 'http2', median: { connections: 1, overHttp2: 6, failed: 0, otherStatus: 0 } },
      ]);
      expect(results.map(({ wallTimes }) => wallTimes.length)).toEqual([2, 2, 2]);
      expect(seen.sort()).toEqual([...times(24, () => 'GET 1.1 id=7'), ...times(12, () => 'GET 2.0 id=7')]);
      expect(ways).toHaveLength(1);
      expect(await rig.recorded()).toHaveLength(7);
    },
  );

  test('stops sending when it is cancelled', async () => {
    let requests = 0;
    const rig = await insightsRig((request, response) => {
      if (++requests <= 3) answerOk(request, response);
      else void rig.engine.call('insights.cancel', { job: 'a' });
    });
    await rig.curl('/1', '/2', '/3');
    await rig.ended(3);
    const running = rig.engine.call('insights.experiment', { ...selection, ids: [1, 2, 3], job: 'a' });
    await expect(running).rejects.toMatchObject({ code: 'cancelled' });
    expect(requests).toBe(4);
  });

  test('never sends a POST, and says why when nothing gets through', async () => {
    const rig = await insightsRig();
    await rig.curl('-d', 'a=1', '/orders');
    await rig.curl('/me');
    await rig.ended(2);
    rig.origin.close();
    const run = (id: number) => rig.engine.call('insights.experiment', { ...selection, ids: [id] });
    await expect(run(1)).rejects.toThrow('no GET or HEAD');
    await expect(run(2)).rejects.toThrow(/Every request.*refused/);
  });
});

test('an experiment refuses a selection that is too large', () => {
  const path = captureOf(times(MAX_EXPERIMENT_REQUESTS + 1, () => ({})));
  expect(() => readScript(scopeOf(path), () => {})).toThrow('at most 2,000 requests');
});
