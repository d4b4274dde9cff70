import { expect, test } from 'vitest';
import { START } from '../../capture/store/testing/samples.ts';
import { analyze } from './analyze.ts';
import { compare } from './compare.ts';
import { MAX_SUSPECTS } from './detail-reader.ts';
import { analyzed, captureOf, scopeOf } from './testing/captures.ts';
import { times } from './testing/rig.ts';

test('sums up each host', () => {
  const path = captureOf([
    ...times(100, (index) => ({ duration: index + 1, reused: index > 3, body: Buffer.alloc(10) })),
    { url: 'https://cdn.test/a', status: 404 },
    { url: 'https://cdn.test/b', status: null, state: 'failed', timings: {} },
  ]);
  expect(analyzed(path).hosts).toEqual([
    {
      host: 'api.test',
      requests: 100,
      bytes: 1000,
      failures: 0,
      percentiles: { p50: 50, p95: 95, p99: 99 },
      connections: 4,
      reuseRate: 0.96,
      protocols: ['HTTP/1.1'],
      phases: { send: 50, wait: 1000, receive: 200 },
    },
    expect.not.objectContaining({ reuseRate: expect.anything() }),
  ]);
  expect(analyzed(path).hosts[1]).toMatchObject({ host: 'cdn.test', requests: 2, failures: 2 });
});

test('looks only at a filter and a time range', () => {
  const path = captureOf(times(6, (index) => ({ url: `https://${index % 2 ? 'cdn' : 'api'}.test/same` })));
  const criteria = { filter: 'host=cdn.test', range: [START, START + 350] };
  expect(analyze({ path, criteria }, () => {}).findings).toMatchObject([{ host: 'cdn.test', exchanges: [2, 4] }]);
});

test('says so when there were too many suspects to examine', () => {
  const { findings, remarks } = analyzed(captureOf(times(MAX_SUSPECTS + 50, () => ({ url: 'https://api.test/me' }))));
  expect(findings).toMatchObject([{ id: 'duplicate-request', count: MAX_SUSPECTS }]);
  expect(remarks).toEqual(
    ['duplicate-request', 'secret-leak'].map((id) => ({ id, message: expect.stringContaining('there may be more') })),
  );
});

test('compares two captures by endpoint', () => {
  const at = (path: string, more = {}) => ({ url: `https://api.test${path}`, ...more });
  const before = captureOf([
    at('/users/1?a=1'),
    at('/old'),
    at('/cart'),
    at('/search', { duration: 100 }),
    at('/feed', { body: Buffer.alloc(2000) }),
  ]);
  const after = captureOf([
    at('/users/22?a=2', { duration: 40 }),
    at('/orders/0b9e1c52-6f0a-4c3e-9d57-2f1f3c1a7e44/items'),
    at('/cart', { status: 500 }),
    at('/search', { duration: 300 }),
    at('/feed', { body: Buffer.alloc(9000) }),
  ]);
  const { changes, unchanged } = compare({ before: scopeOf(before), after: scopeOf(after) }, () => {});
  expect(changes.map(({ kinds, endpoint }) => `${kinds} ${endpoint}`)).toEqual([
    'status GET api.test/cart',
    'slower GET api.test/search',
    'larger GET api.test/feed',
    'added GET api.test/orders/{id}/items',
    'gone GET api.test/old',
  ]);
  expect(unchanged).toBe(1);
});
