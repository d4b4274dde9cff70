import dns from 'node:dns';
import { expect, onTestFinished, test, vi } from 'vitest';
import { systemLookup } from './system-lookup.ts';

test('a name that is stuck behind unanswered ones is still resolved, and callers share a lookup', async () => {
  const lookup = vi.spyOn(dns, 'lookup').mockImplementation(() => {});
  onTestFinished(() => lookup.mockRestore());
  const stuck = ['a.test', 'b.test', 'a.test'].map((host) => systemLookup(host).catch(({ code }) => code));
  expect(await systemLookup('localhost')).toContain('127.0.0.1');
  expect(lookup.mock.calls.map(([host]) => host)).toEqual(['a.test', 'b.test', 'localhost']);
  for (const [, , done] of lookup.mock.calls) done({ code: 'EAI_AGAIN' });
  expect(await Promise.all(stuck)).toEqual(Array(3).fill('EAI_AGAIN'));
});
