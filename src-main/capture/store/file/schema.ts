import { UserError } from '../../../../src-shared/user-error.ts';
import { damaged, notACapture } from './errors.ts';
import type { Sqlite } from './sqlite.ts';
import { toVersion2 } from './version-2.ts';

/** "TAPL" */
const APPLICATION_ID = 0x5441504c;

export const PAGE_BYTES = 16 * 1024;

const VERSION_1 = `
  CREATE TABLE capture.meta (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
  CREATE TABLE capture.exchanges (
    id INTEGER PRIMARY KEY, deleted INTEGER, pinned INTEGER, state TEXT NOT NULL,
    started_us INTEGER NOT NULL, duration_us INTEGER, size INTEGER NOT NULL, status INTEGER,
    method TEXT NOT NULL, host TEXT NOT NULL, url TEXT NOT NULL, path TEXT NOT NULL, type TEXT NOT NULL,
    client TEXT NOT NULL, protocol TEXT NOT NULL, scheme TEXT NOT NULL, kind TEXT NOT NULL, source TEXT NOT NULL,
    mime TEXT, request_size INTEGER NOT NULL, dns_us INTEGER, connect_us INTEGER, tls_us INTEGER, wait_us INTEGER,
    client_connection INTEGER, origin_connection INTEGER, reused INTEGER, mocked INTEGER, changed INTEGER,
    error TEXT, operation TEXT, color TEXT, comment TEXT
  );
  CREATE TABLE capture.details (
    id INTEGER PRIMARY KEY, timings TEXT NOT NULL, user_agent TEXT, encoding TEXT, json TEXT NOT NULL
  );
  CREATE TABLE capture.connections (id INTEGER PRIMARY KEY, json TEXT NOT NULL);
  CREATE TABLE capture.bodies (exchange INTEGER NOT NULL, part TEXT NOT NULL, start INTEGER NOT NULL, data BLOB NOT NULL);
  CREATE UNIQUE INDEX capture.bodies_in_order ON bodies (exchange, part, start);
  CREATE TABLE capture.messages (exchange INTEGER NOT NULL, seq INTEGER NOT NULL, json TEXT NOT NULL, data BLOB NOT NULL);
  CREATE UNIQUE INDEX capture.messages_in_order ON messages (exchange, seq);
`;

/** The tables that hold traffic. */
export const CONTENT_TABLES = ['exchanges', 'details', 'connections', 'bodies', 'messages'];

export type Migration = (db: Sqlite) => void;

/** Entry N turns version N into version N + 1, and a new file runs them all. Add to the end; never edit one. */
export const MIGRATIONS: readonly Migration[] = [(db) => db.exec(VERSION_1), toVersion2];

/** The file's format version, or 0 for an empty file. Throws unless it is a capture that this release can read. */
export function versionOf(db: Sqlite, migrations = MIGRATIONS): number {
  if (db.pragma('page_count') === 0) return 0;
  const version = db.pragma('user_version');
  if (db.pragma('application_id') !== APPLICATION_ID || version < 1) throw notACapture(db.path);
  if (version > migrations.length) {
    throw new UserError(
      `${db.path} was written by a newer Tapline: it has format version ${version}, and this one reads up to ${migrations.length}. Update Tapline to open it.`,
      'newer-version',
    );
  }
  // A view or a trigger in a stranger's file could run a query that never ends.
  const foreign = "FROM capture.sqlite_schema WHERE type NOT IN ('table', 'index') OR sql LIKE '%VIRTUAL%'";
  if (db.integer('count(*)', foreign)) throw damaged(db.path);
  const tables = ['meta', ...CONTENT_TABLES];
  const known = 'FROM capture.sqlite_schema WHERE name IN (SELECT value FROM json_each(?))';
  if (db.integer('count(*)', known, [JSON.stringify(tables)]) !== tables.length) throw damaged(db.path);
  return version;
}

/** Brings a file to the current version, wholly or not at all. */
export function migrate(db: Sqlite, migrations = MIGRATIONS): void {
  const version = versionOf(db, migrations);
  if (version === migrations.length) return;
  if (version === 0) db.exec(`PRAGMA capture.page_size = ${PAGE_BYTES}`);
  db.transaction(() => {
    for (const step of migrations.slice(version)) step(db);
    db.exec(`PRAGMA capture.application_id = ${APPLICATION_ID}; PRAGMA capture.user_version = ${migrations.length}`);
  });
}
