import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { scratchFolder } from '../../../base/testing/core.ts';
import { Sqlite } from '../file/sqlite.ts';

/** An empty database, open for writing until the test ends. */
export function scratchDatabase(): Sqlite {
  const path = join(scratchFolder(), 'scratch.db');
  writeFileSync(path, '');
  const db = new Sqlite(path, 'write');
  onTestFinished(() => db.close());
  return db;
}
