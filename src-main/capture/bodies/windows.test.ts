import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { findText } from './find.ts';
import { JsonTree } from './json-tree.ts';
import { TextRows } from './text-rows.ts';

describe('TextRows', () => {
  it('gives back the whole text, from any window, without splitting a character', () => {
    const pieces = fc.array(fc.constantFrom('\n', 'a', 'é'.repeat(79), '😀'.repeat(41), '€'.repeat(400)), {
      maxLength: 150,
      size: 'max',
    });
    const property = fc.property(pieces, fc.nat(200), (parts, first) => {
      const text = `${parts.join('')}.`;
      const rows = new TextRows(Buffer.from(text));
      const { items, total } = rows.slice(0, 1e6);
      expect(items.map((row) => (row.line && row.line > 1 ? '\n' : '') + row.text).join('')).toBe(text);
      expect(rows.slice(first, 7)).toEqual({ total, items: items.slice(first, first + 7) });
      expect(rows.find('A')).toEqual(items.flatMap((row, index) => (row.text.includes('a') ? [index] : [])));
    });
    fc.assert(property, { seed: 160, numRuns: 60 });
  });

  it('finds text that straddles two of the pieces it searches in', () => {
    const bytes = Buffer.from(`${'é'.repeat(2 ** 19 - 1)}a.b${'x'.repeat(9)}A.B axb`);
    expect([...findText(bytes, 'a.b')]).toEqual([2 ** 20 - 2, 2 ** 20 + 10]);
  });
});

describe('JsonTree', () => {
  const tree = new JsonTree(Buffer.from('{"a":{"b":[1,"needle"]},"a":9007199254740993,"needles":{"c":1},"e":[]}'));
  const keys = (state: object) =>
    tree
      .slice({ depth: 1, toggled: [], filter: '', ...state }, 0, 50)
      .items.map((row) => `${row.depth}${row.key ?? ''}${row.open ? '+' : ''}`);

  it('opens down to a depth, except where toggled', () => {
    expect(keys({})).toEqual(['0+', '1a', '1a', '1needles', '1e']);
    expect(keys({ depth: 9, toggled: [2] })).toEqual(['0+', '1a+', '2b', '1a', '1needles+', '2c', '1e']);
  });

  it('keeps only matches and the way to them, and lets a match be opened', () => {
    expect(keys({ filter: 'NEEDLE' })).toEqual(['0+', '1a+', '2b+', '31', '1needles']);
    expect(keys({ filter: 'needles', toggled: [6] })).toEqual(['0+', '1needles+', '2c']);
    expect(keys({ filter: 'absent' })).toEqual([]);
  });

  it('gives paths, and values as they were written', () => {
    expect([tree.describe(4, 'path'), tree.describe(4, 'value'), tree.describe(5, 'value')]).toEqual([
      '$.a.b[1]',
      'needle',
      '9007199254740993',
    ]);
  });
});
