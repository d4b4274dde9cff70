import { bodyPieces, joined } from './body-pieces.ts';
import { toListText } from './list-text.ts';
import { hasMarks, setMeta } from './maintenance.ts';
import { restoreExchange } from './packing.ts';
import { reportedError } from './reported-error.ts';
import type { Sqlite } from './sqlite.ts';

/** Rules out, inside SQLite, most exchanges that cannot report an error: a plain, whole body that never names one. */
const CANDIDATES = `FROM exchanges CROSS JOIN details USING (id) WHERE id > ? AND status BETWEEN 200 AND 299 AND (
  instr(lower(json), 'grpc') OR type IN ('json', 'sse', 'text', 'other') AND EXISTS (
    SELECT 1 FROM bodies WHERE exchange = id AND part = 'response'
    AND (encoding IS NOT NULL OR start > 0 OR instr(data, CAST('error' AS BLOB)))
  )) ORDER BY id LIMIT 1`;

function errorOf(db: Sqlite, id: number, json: string): string | undefined {
  try {
    const exchange = restoreExchange(JSON.parse(json));
    return exchange && reportedError(exchange, () => joined(bodyPieces(db, id, 'response')));
  } catch {
    // A damaged exchange is reported when it is read, and must not keep the others from opening.
    return undefined;
  }
}

/** Adds the client's process and the error inside a 2xx response to the list columns, and finds those errors. */
export function toVersion2(db: Sqlite): void {
  db.exec('ALTER TABLE capture.exchanges ADD reported_error TEXT; ALTER TABLE capture.exchanges ADD app TEXT');
  if (hasMarks(db)) setMeta(db, 'marked', '1');
  for (let last = 0; ; ) {
    const [digits, json] = db.row(['id', 'json'], CANDIDATES, [last]);
    if (!digits || Number(digits) <= last) return;
    last = Number(digits);
    const error = errorOf(db, last, String(json));
    if (error) db.run('UPDATE exchanges SET reported_error = ? WHERE id = ?', [toListText(error), last]);
  }
}
