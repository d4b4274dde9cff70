import { expect, test } from 'vitest';
import { editsFrom, rowsFrom } from './json-edits.ts';

test.each(['9007199254740993', '5.0', '1e400', '-0', '{"id": 1.10}', '"\\u00e9"', '7', 'null'])(
  '%s keeps its spelling',
  (text) => {
    expect(rowsFrom(JSON.parse(JSON.stringify(editsFrom([['a', text]]))))).toEqual([['a', text]]);
  },
);
