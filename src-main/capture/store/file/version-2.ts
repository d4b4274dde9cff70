import type { Exchange } from '../../../../src-shared/model/index.ts';
import { bodyPieces, joined } from './body-pieces.ts';
import { toListText } from './list-text.ts';
import { hasMarks, setMeta } from './maintenance.ts';
import { MessageErrors } from './message-errors.ts';
import { restoreExchange } from './packing.ts';
import { reportedError } from './reported-error.ts';
import type { Sqlite } from './sqlite.ts';

/** Rules out, inside SQLite, most exchanges that cannot report an error: a plain, whole body that never names one. */
const CANDIDATES = `FROM exchanges CROSS JOIN details USING (id) WHERE id > ? AND (kind = 'websocket' OR status BETWEEN 200 AND 299 AND (
  instr(lower(json), 'grpc') OR type IN ('json', 'sse', 'text', 'other') AND EXISTS (
    SELECT 1 FROM bodies WHERE exchange = id AND part = 'response'
    AND (encoding IS NOT NULL OR start > 0 OR instr(data, CAST('error' AS BLOB)))
  ))) ORDER BY id LIMIT 1`;

/** The next of a WebSocket's messages that may report an error. The most common mention of one is ruled out here. */
const NEXT_MESSAGE = `FROM messages WHERE exchange = ? AND seq > ? AND instr(data, CAST('error' AS BLOB))
  AND instr(json, '"type":"text"') AND instr(replace(CAST(data AS TEXT), '"error":null', ''), 'error')
  ORDER BY messages.seq LIMIT 1`;

function webSocketError(db: Sqlite, exchange: Exchange): string | undefined {
  const errors = new MessageErrors();
  for (let last = -1; ; ) {
    const [seq, json, data] = db.row(['seq', 'json', 'data'], NEXT_MESSAGE, [exchange.id, last]);
    if (!seq || !(Number(seq) > last)) return undefined;
    last = Number(seq);
    if (data) errors.see(exchange.id, String(json), data);
    const error = errors.take(exchange);
    if (error) return error;
  }
}

function errorOf(db: Sqlite, id: number, json: string): string | undefined {
  try {
    const exchange = restoreExchange(JSON.parse(json));
    if (exchange?.kind === 'websocket') return webSocketError(db, exchange);
    return exchange && reportedError(exchange, () => joined(bodyPieces(db, id, 'response')));
  } catch {
    // A damaged exchange is reported when it is read, and must not keep the others from opening.
    return undefined;
  }
}

/** Adds the client's process and the error inside a 2xx response or a WebSocket to the list columns, and finds those errors. */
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
