import { readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import Libsql from 'libsql';
import { expect, onTestFinished, test } from 'vitest';
import { UserError } from '../../../../src-shared/user-error.ts';
import { scratchFolder } from '../../../base/testing/core.ts';
import { withReader } from '../capture-reader.ts';
import { testCaptures } from '../testing/rig.ts';
import { MIGRATIONS, migrate, versionOf } from './schema.ts';
import { Sqlite } from './sqlite.ts';

const VERSION_1 = readFileSync(new URL('../testing/version-1.sql', import.meta.url), 'utf8');

function version1File(more = '') {
  const path = join(scratchFolder(), 'old.tapline');
  const db = new Libsql(path);
  db.exec(`BEGIN; ${VERSION_1}; ${more}; COMMIT`);
  db.close();
  return path;
}

const readAll = (path: string) =>
  withReader(path, (reader) => ({
    exchanges: [...reader.exchanges({ filter: 'host=api.test or body:x' })],
    summaries: [...reader.summaries()],
    connections: [...reader.connections()],
    body: reader.wholeBody(1, 'response').toString(),
    messages: [...reader.messages(1)],
  }));

test('a version 1 file opens, and can be recorded into', async () => {
  const path = version1File();
  expect(readAll(path)).toMatchObject({
    exchanges: [
      { id: 1, pinned: true, request: { headers: [['Host', 'api.test']] }, response: { headers: [['a', 'b']] } },
    ],
    summaries: [{ startedAt: 1700000000000.5, duration: 12.5, timings: { wait: [0.5, 10] }, status: 200 }],
    connections: [{ id: 2, side: 'origin' }],
    body: 'hello',
    messages: [{ type: 'text', data: Buffer.from('hi') }],
  });
  const { record, ids } = await testCaptures({ capture: path });
  record();
  expect(await ids()).toEqual([1, 2]);
});

test('migrations run from the version of the file, wholly or not at all', () => {
  const db = new Sqlite(version1File(), 'write');
  onTestFinished(() => db.close());
  const next = [...MIGRATIONS, (file) => file.exec('ALTER TABLE exchanges ADD extra DEFAULT 7')];
  expect(() => migrate(db, [...next, (file) => file.exec('nonsense')])).toThrow();
  expect(versionOf(db)).toBe(1);
  migrate(db, next);
  expect([versionOf(db, next), db.integer('extra', 'FROM exchanges')]).toEqual([next.length, 7]);
});

function altered(change: (bytes: Buffer) => Buffer | string) {
  const path = version1File();
  writeFileSync(path, change(readFileSync(path)));
  return path;
}

test.each([
  ['from a newer version', () => version1File('PRAGMA user_version = 99'), /newer Tapline.*version 99/],
  ['of another program', () => version1File('PRAGMA application_id = 7'), /not a Tapline capture/],
  ['of text', () => altered(() => 'hello '.repeat(100)), /not a Tapline capture/],
  ['cut short', () => altered((bytes) => bytes.subarray(0, bytes.length / 2)), /damaged/],
  ['with a table missing', () => version1File('DROP TABLE exchanges'), /damaged/],
  ['with a trigger', () => version1File('CREATE TRIGGER t AFTER INSERT ON meta BEGIN SELECT 1; END'), /damaged/],
])('a file %s is refused with the cause, and left as it was', async (_, make, message) => {
  const path = make();
  const before = readFileSync(path);
  const { call } = await testCaptures();
  await expect(call('captures.open', { path })).rejects.toThrow(message);
  await expect(testCaptures({ capture: path })).rejects.toThrow(message);
  expect(readFileSync(path).equals(before)).toBe(true);
  expect(readdirSync(dirname(path))).toEqual(['old.tapline']);
});

test('a missing file, a missing folder and a folder are named as such', async () => {
  const folder = scratchFolder();
  expect(() => readAll(join(folder, 'a.tapline'))).toThrow(/does not exist/);
  expect(() => readAll(folder)).toThrow(/is a folder/);
  await expect(testCaptures({ capture: join(folder, 'no', 'a.tapline') })).rejects.toThrow(/folder does not exist/);
  expect(readdirSync(folder)).toEqual([]);
});

test('text that is not UTF-8 does not bring the process down', () => {
  const path = version1File("UPDATE exchanges SET url = CAST(x'ff41' AS TEXT), comment = CAST(x'c0' AS TEXT)");
  expect(readAll(path).summaries[0].url).toBe('\ufffdA');
});

test('a file with any bytes changed is read or refused with a message', () => {
  const path = version1File();
  const whole = readFileSync(path);
  const used = [...whole.keys()].filter((at) => whole[at] !== 0);
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(used.length - 1), fc.nat(255)), { minLength: 1, maxLength: 3 }), (changes) => {
      const bytes = Buffer.from(whole);
      for (const [index, value] of changes) bytes[used[index]] = value;
      writeFileSync(path, bytes);
      try {
        readAll(path);
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
      }
    }),
    { seed: 1, numRuns: 400 },
  );
});

test('looking at a version 1 file leaves it as it was, and a change to it is seen', () => {
  const path = version1File();
  const before = readFileSync(path);
  expect(readAll(path).summaries).toHaveLength(1);
  expect([readFileSync(path).equals(before), readdirSync(dirname(path))]).toEqual([true, ['old.tapline']]);
  writeFileSync(path, readFileSync(version1File("UPDATE exchanges SET comment = 'later'")));
  utimesSync(path, 1, 1);
  expect(readAll(path).exchanges[0].comment).toBe('later');
});
