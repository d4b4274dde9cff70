import { expect, test } from 'vitest';
import { keyOfSource, sourceNodes } from './source-nodes.ts';

const counts = [
  { client: '', host: 'a.test', count: 1, failed: 0 },
  { client: '192.168.1.20', host: 'b.test', count: 2, failed: 1 },
  { client: '192.168.1.20', host: 'a.test', count: 3, failed: 0 },
  { client: '127.0.0.1', host: 'a.test', count: 4, failed: 0 },
];

test('hosts stand under their device, in order and with sums, unless it is collapsed', () => {
  expect(sourceNodes(counts, ['127.0.0.1', ''], []).map(({ label, count }) => [label, count])).toEqual([
    ['All traffic', 10],
    ['Pinned', undefined],
    ['This computer', 4],
    ['192.168.1.20', 5],
    ['a.test', 3],
    ['b.test', 2],
    ['Sent or imported', 1],
  ]);
});

test('a device with very many hosts shows the busiest until all are asked for', () => {
  const many = Array.from({ length: 250 }, (_, count) => ({ client: '::1', host: `h${count}`, count, failed: 0 }));
  const labels = sourceNodes(many, [], []).map(({ label }) => label);
  expect(labels.slice(3, 5)).toEqual(['h150', 'h151']);
  expect(labels.at(-1)).toBe('Show 150 more hosts');
  expect(sourceNodes(many, [], ['::1'])).toHaveLength(253);
});

test('apps are grouped after the devices, and an open host shows its paths as a tree', () => {
  const local = [
    { client: '127.0.0.1', app: 'node', host: 'a.test', count: 2, failed: 0 },
    { client: '127.0.0.1', host: 'a.test', count: 1, failed: 0 },
    { client: '::1', app: 'node', host: 'a.test', count: 4, failed: 0 },
  ];
  const host = { app: 'node', host: 'a.test' };
  const open = new Map([
    [keyOfSource({ app: 'node' }), undefined],
    [keyOfSource(host), { paths: [{ path: '/v1', count: 6, hasChildren: true }], more: 0 }],
    [keyOfSource({ ...host, path: '/v1' }), { paths: [{ path: '/v1/me', count: 5 }], more: 1 }],
  ]);
  expect(
    sourceNodes(local, ['::1'], [], open)
      .slice(2)
      .map(({ level, label, count }) => [level, label, count]),
  ).toEqual([
    [1, '::1', 4],
    [1, 'This computer', 3],
    [2, 'a.test', 3],
    [1, 'node', 6],
    [2, 'a.test', 6],
    [3, '/v1', 6],
    [4, '/me', 5],
    [4, '1 less busy path', undefined],
  ]);
});
