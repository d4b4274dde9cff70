import fc from 'fast-check';
import { expect, test } from 'vitest';
import { editJson } from './edit-json.ts';

test.each([
  ['{ "a": 1,\n  "b": 1e400 }', [['a', 'é']], [], '{ "a": "é",\n  "b": 1e400 }'],
  ['{}', [['$.a.b["c d"]', null]], [], '{"a":{"b":{"c d":null}}}'],
  ['[{"n":1},{},3]', [['$[*].n', 0]], [], '[{"n":0},{"n":0},3]'],
  [
    '{"a":[1,2]}',
    [
      ['a[2]', 3],
      ['a[9]', 4],
      ['a[-3]', 0],
    ],
    [],
    '{"a":[0,2,3]}',
  ],
  ['{"a":1, "b":[1, 2], "a":3}', [], ['a', 'b[0]', 'c.d'], '{ "b":[ 2]}'],
  ['{"a":1}\n{"a":2}\n', [['a', 0]], [], '{"a":0}\n{"a":0}\n'],
  ['{"a":', [['a', 0]], [], undefined],
])('edits %j where it stands', (json, set, remove, expected) => {
  expect(editJson(json, { set, remove })).toBe(expected);
});

test('agrees with editing the parsed value', () => {
  const name = fc.constantFrom('a', 'b', 'é"', '');
  const plain = (value) => JSON.parse(JSON.stringify(value));
  fc.assert(
    fc.property(fc.dictionary(name, fc.jsonValue()), name, name, fc.jsonValue(), (object, gone, key, value) => {
      const path = (member) => `$[${JSON.stringify(member)}]`;
      const edited = editJson(JSON.stringify(object, null, 1), { remove: [path(gone)], set: [[path(key), value]] });
      const { [gone]: _, ...rest } = object;
      expect(JSON.parse(edited)).toEqual(plain({ ...rest, [key]: value }));
    }),
    { seed: 1, numRuns: 300 },
  );
});
