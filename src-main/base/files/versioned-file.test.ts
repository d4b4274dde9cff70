import { mkdirSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { scratchFolder, testCore } from '../testing/core.ts';
import { merge } from './merge.ts';
import { VersionedFile } from './versioned-file.ts';

const rule = z.object({ match: z.string(), on: z.boolean().default(true) });
const format = { name: 'rules', schema: z.object({ rules: z.array(rule).default([]) }), migrations: [] };

function shared() {
  const path = join(scratchFolder(), 'rules.json');
  const warnings = [];
  const open = () => new VersionedFile(path, format, (message) => warnings.push(message));
  const save = (file, ...matches) => file.save({ rules: matches.map((match) => ({ match })) });
  return { path, warnings, open, save, stored: () => open().value.rules.map(({ match }) => match) };
}

test('two processes that add, edit and remove items keep each other’s changes', () => {
  const { open, save, stored, path } = shared();
  save(open(), 'x', 'y');
  const [a, b] = [open(), open()];
  save(a, 'x', 'y', 'a');
  save(b, 'b', 'x', 'y');
  expect(stored()).toEqual(['b', 'x', 'y', 'a']);
  save(a, 'x2', 'y', 'a');
  save(b, 'x');
  expect(stored()).toEqual(['x2', 'a']);
  expect(b.reload().rules.map(({ match }) => match)).toEqual(['x2', 'a']);
  expect(readdirSync(dirname(path))).toEqual(['rules.json']);
});

test('two engines keep each other’s settings, field by field', () => {
  const a = testCore();
  const b = testCore(a.options);
  a.updateSettings({ proxy: { port: 1, decryptHosts: ['a.test'] } });
  b.updateSettings({ proxy: { decryptHosts: ['b.test'] }, inspector: { theme: 'dark' } });
  a.updateSettings({ captures: { keepCount: 3 } });
  expect(testCore(a.options).settings).toMatchObject({
    proxy: { port: 1, decryptHosts: ['b.test', 'a.test'] },
    inspector: { theme: 'dark' },
    captures: { keepCount: 3 },
  });
});

test('a file that a newer Tapline wrote meanwhile is left as it is', () => {
  const { open, save, path, warnings } = shared();
  const file = open();
  writeFileSync(path, '{"version":9}');
  save(file, 'a');
  expect([readFileSync(path, 'utf8'), warnings]).toEqual(['{"version":9}', [expect.stringContaining('newer')]]);
});

test('a lock that a dead process left does not stop a save', () => {
  const { open, save, stored, path } = shared();
  mkdirSync(`${path}.lock`);
  utimesSync(`${path}.lock`, 1, 1);
  save(open(), 'a');
  expect(stored()).toEqual(['a']);
});

test('an edit of an item with an id outlives its removal, and a move is kept', () => {
  const [a, b, c] = [{ id: 'a' }, { id: 'b' }, { id: 'c' }];
  expect(merge([a, b], [b], [{ id: 'a', n: 1 }, b])).toEqual([{ id: 'a', n: 1 }, b]);
  expect(merge([a, b], [b, a], [a, b, c])).toEqual([b, c, a]);
});

test('a merged list has what either side added, and lacks only what one removed', () => {
  const list = fc.shuffledSubarray([...'abcdefg']);
  fc.assert(
    fc.property(list, list, list, (base, mine, theirs) => {
      const kept = (item) => !base.includes(item) || (mine.includes(item) && theirs.includes(item));
      expect([...merge(base, mine, theirs)].sort()).toEqual([...new Set([...mine, ...theirs])].filter(kept).sort());
    }),
    { seed: 1, numRuns: 500 },
  );
});
