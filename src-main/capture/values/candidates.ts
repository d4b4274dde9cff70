import { gunzipSync } from 'node:zlib';
import type { Sqlite } from '../store/file/sqlite.ts';
import { parseStored } from '../store/query/columns.ts';
import type { ValueSearch } from './search.ts';

type Run = { from: number; to: number };

/** Larger bodies are read one at a time. */
const SMALL_BYTES = 64 * 1024;
const MAX_INFLATED = 64 * 1024 * 1024;
const GZIPPED_AT_ONCE = 64;

/** Reads one blob of each of some rows in a single query, which is many times quicker than a query for each. */
function blobsOf(
  db: Sqlite,
  id: string,
  blob: string,
  rest: string,
  { from, to }: Run,
): { all: Buffer; each(): [number, Buffer][] } {
  const columns = [
    `json_group_array(${id})`,
    `json_group_array(length(CAST(${blob} AS BLOB)))`,
    `group_concat(${blob}, '')`,
  ];
  const [ids, lengths, joined] = db.row(columns, rest, [from, to]);
  const all = joined ?? Buffer.alloc(0);
  function each(): [number, Buffer][] {
    const sizes = parseStored<number[]>(db, String(lengths));
    let at = 0;
    return parseStored<number[]>(db, String(ids)).map((one, row) => {
      const start = at;
      at += sizes[row] ?? 0;
      return [one, all.subarray(start, at)];
    });
  }
  return { all, each };
}

function idsOf(db: Sqlite, id: string, rest: string, { from, to }: Run): number[] {
  return parseStored(db, db.text(`json_group_array(DISTINCT ${id})`, rest, [from, to]) ?? '[]');
}

/** Gzip streams that are laid end to end are one stream, and one call of zlib costs more than a small body does. */
function mayBeInGzipped(bodies: Buffer[], search: ValueSearch): boolean {
  try {
    const inflated = gunzipSync(Buffer.concat(bodies), { maxOutputLength: MAX_INFLATED, chunkSize: 256 * 1024 });
    // zlib stops quietly at stray bytes after a stream, so the sizes that the streams end with must add up.
    const stated = bodies.reduce((total, body) => total + body.readUInt32LE(body.length - 4), 0);
    return inflated.length !== stated || search.mayBeIn(inflated);
  } catch {
    return true;
  }
}

/** The exchanges of a run in whose heads the value may be. */
export function headCandidates(db: Sqlite, run: Run, search: ValueSearch): number[] {
  const { all, each } = blobsOf(db, 'id', 'json', 'FROM details WHERE id BETWEEN ? AND ?', run);
  return search.mayBeIn(all) ? each().flatMap(([id, json]) => (search.mayBeIn(json) ? [id] : [])) : [];
}

export const withMessages = (db: Sqlite, run: Run): number[] =>
  idsOf(db, 'exchange', 'FROM messages WHERE exchange BETWEEN ? AND ?', run);

/** The exchanges of a run in whose body the value may be. Those that cannot be ruled out quickly are among them. */
export function bodyCandidates(db: Sqlite, run: Run, part: 'request' | 'response', search: ValueSearch): number[] {
  const bodies = `FROM bodies CROSS JOIN details ON id = exchange WHERE exchange BETWEEN ? AND ? AND part = '${part}'`;
  const isSmall = `start = 0 AND length(data) <= ${SMALL_BYTES}`;
  const isEncoded = part === 'response' ? 'encoding IS NOT NULL' : `instr(lower(json), 'content-encoding')`;
  const found = idsOf(db, 'exchange', `${bodies} AND NOT (${isSmall})`, run);
  const plain = blobsOf(db, 'exchange', 'data', `${bodies} AND ${isSmall} AND NOT (${isEncoded})`, run);
  if (search.mayBeIn(plain.all)) for (const [id, body] of plain.each()) if (search.mayBeIn(body)) found.push(id);
  const gzipped: [number, Buffer][] = [];
  for (const one of blobsOf(db, 'exchange', 'data', `${bodies} AND ${isSmall} AND ${isEncoded}`, run).each()) {
    if (one[1][0] === 0x1f && one[1][1] === 0x8b) gzipped.push(one);
    else found.push(one[0]);
  }
  for (let at = 0; at < gzipped.length; at += GZIPPED_AT_ONCE) {
    const some = gzipped.slice(at, at + GZIPPED_AT_ONCE);
    if (
      mayBeInGzipped(
        some.map(([, body]) => body),
        search,
      )
    )
      found.push(...some.map(([id]) => id));
  }
  return found;
}
