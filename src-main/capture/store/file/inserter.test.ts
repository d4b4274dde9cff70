import fc from 'fast-check';
import { expect, test } from 'vitest';
import { scratchDatabase } from '../testing/scratch-database.ts';
import { Inserter } from './inserter.ts';

test('rows are stored as they were given, whichever columns a group shares, and the last of an id wins', () => {
  const db = scratchDatabase();
  db.exec('CREATE TABLE capture.t (id INTEGER PRIMARY KEY, a INTEGER, b TEXT)');
  const upsert = 'ON CONFLICT (id) DO UPDATE SET a = excluded.a, b = excluded.b';
  const inserter = new Inserter(db, 'INSERT INTO t', ['id', 'a', 'b'], upsert);
  const rarely = (usual, other) => fc.oneof({ arbitrary: fc.constant(usual), weight: 50 }, other);
  const row = fc.tuple(fc.nat(200), rarely(7, fc.option(fc.nat())), rarely(null, fc.stringMatching(/^\w*$/)));
  fc.assert(
    fc.property(fc.array(row, { maxLength: 200, size: 'max' }), (rows) => {
      db.exec('DELETE FROM t');
      db.transaction(() => {
        for (const one of rows) inserter.add([...one]);
        inserter.flush();
      });
      const expected = [...new Map(rows.map((one) => [one[0], one])).values()].sort(([a], [b]) => a - b);
      expect(JSON.parse(db.text('json_group_array(json_array(id, a, b))', 'FROM t'))).toEqual(expected);
    }),
    { seed: 1, numRuns: 40 },
  );
});
