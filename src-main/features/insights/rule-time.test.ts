import { describe, expect, test } from 'vitest';
import { rule, writeRules } from '../rules/testing/rig.ts';
import { compare } from './compare.ts';
import { analyzed, captureOf, scopeOf } from './testing/captures.ts';
import { answerOk, curlProgram, insightsRig } from './testing/rig.ts';

const by = (message) => [{ message, rule: { id: 'r', name: 'Slow' } }];
const timings = { send: [0, 1], wait: [1, 19], receive: [20, 0] };

test("a host's median and phases leave out delays, throttling and mocks, which are summed as Tapline's", () => {
  const path = captureOf([
    { duration: 1020, timings, changes: by('Delayed the response by 1 s.') },
    { duration: 2020, timings: { ...timings, receive: [20, 2000] }, changes: by('Slowed to 8 kbps.') },
    { duration: 500, timings: { wait: [0, 500] }, mocked: true },
  ]);
  expect(analyzed(path).hosts).toMatchObject([
    { percentiles: { p99: 20 }, ruleMs: 3501, phases: { wait: 38, receive: 0 } },
  ]);
  const before = captureOf([1, 2].map(() => ({ url: 'https://api.test/a', duration: 20 })));
  const after = captureOf([
    { url: 'https://api.test/a', duration: 1020, timings, changes: by('Paused the response.') },
  ]);
  expect(compare({ before: scopeOf(before), after: scopeOf(after) }, () => {}).changes).toEqual([]);
});

describe.skipIf(curlProgram.missing)('a client that times out', () => {
  const body = (_request, response) => response.end(Buffer.alloc(200_000));

  test.each([
    ['a delayed request', { type: 'delay', ms: 2500 }, answerOk],
    ['a delayed response', { type: 'delay', ms: 2500, on: 'response' }, answerOk],
    ['a throttled download', { type: 'throttle', downKbps: 80 }, body],
  ])("on %s is told that the time is Tapline's", async (_, action, handler) => {
    const { curl, analysis } = await insightsRig(
      handler,
      { protocol: 'http' },
      { rules: writeRules([rule('', action)]) },
    );
    await curl('-m', '1', '/a');
    const { findings, remarks } = await analysis();
    expect([findings, remarks]).toEqual([
      [],
      [{ id: 'client-gave-up', message: expect.stringContaining('Tapline’s, not the server’s') }],
    ]);
  });
});

test('a slow server is still named where a rule only edited the request', () => {
  const failure = { code: 'client-gave-up', side: 'client', message: 'Left.', phase: 'wait' };
  const sample = {
    state: 'failed',
    status: null,
    failure,
    duration: 5000,
    timings: { send: [6, 1] },
    changes: by('Set a header.'),
  };
  expect(analyzed(captureOf([sample])).findings).toMatchObject([{ id: 'client-gave-up' }]);
});
