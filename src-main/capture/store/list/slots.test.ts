import fc from 'fast-check';
import { expect, test } from 'vitest';
import { scratchDatabase } from '../testing/scratch-database.ts';
import { SlotTable } from './slots.ts';

test('ids and slots map to each other, whatever gaps the ids have and however they arrive', () => {
  const db = scratchDatabase();
  db.exec('PRAGMA capture.synchronous = OFF; CREATE TABLE capture.exchanges (id INTEGER PRIMARY KEY)');
  const steps = fc.array(fc.constantFrom(1, 1, 1, 2, 3, 10_000, 2 ** 33), { maxLength: 12 });
  fc.assert(
    fc.property(fc.array(steps, { maxLength: 4 }), (batches) => {
      db.exec('DELETE FROM exchanges');
      const table = new SlotTable({ db, recording: true });
      const ids = [];
      for (const batch of batches) {
        for (const step of batch) ids.push((ids.at(-1) ?? 0) + step);
        db.run('REPLACE INTO exchanges SELECT value FROM json_each(?)', [JSON.stringify(ids)]);
        table.extend();
      }
      expect([table.count, table.lastId]).toEqual([ids.length, ids.at(-1) ?? 0]);
      expect(ids.map((_, slot) => table.idAt(slot))).toEqual(ids);
      const near = [0, 1, ...ids.flatMap((id) => [id - 1, id, id + 1])];
      expect(near.map((id) => table.slotOf(id))).toEqual(near.map((id) => ids.indexOf(id)));
    }),
    { seed: 1, numRuns: 100 },
  );
});
