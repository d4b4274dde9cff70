import type { Side } from '../../../src-shared/model/index.ts';
import type { CaptureReader } from '../../capture/store/capture-reader.ts';
import { json, readColumns, slices } from '../../capture/store/query/columns.ts';

/** The fields of a connection's record that detectors read. */
export interface ConnectionFacts {
  closedAt?: number;
  closedBy?: Side;
  alpnOffered?: string[];
  alpn?: string;
  userAgent?: string;
}

const AT_ONCE = 4096;

/** Picked out in SQL, since most of a connection's record is its certificates. */
const FIELDS = json("json_extract(json, '$.closedAt', '$.closedBy', '$.tls.alpnOffered', '$.tls.alpn', '$.userAgent')");

const textOf = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);

function factsOf(fields: unknown): ConnectionFacts {
  const [closedAt, closedBy, offered, alpn, userAgent]: unknown[] = Array.isArray(fields) ? fields : [];
  return {
    closedAt: typeof closedAt === 'number' ? closedAt : undefined,
    closedBy: closedBy === 'client' || closedBy === 'origin' || closedBy === 'tapline' ? closedBy : undefined,
    alpnOffered: Array.isArray(offered) ? offered.map(String) : undefined,
    alpn: textOf(alpn),
    userAgent: textOf(userAgent),
  };
}

/** The facts of those connections that the capture holds, by id. */
export function readConnectionFacts(
  { source }: CaptureReader,
  ids: readonly number[],
  checkCancelled: () => void,
): Map<number, ConnectionFacts> {
  const facts = new Map<number, ConnectionFacts>();
  const table = { from: 'connections', where: 'json_valid(json)' };
  for (const some of slices(ids, AT_ONCE)) {
    checkCancelled();
    const [found, fields] = readColumns(source.db, [json('id'), FIELDS], { ids: some }, table);
    for (const [row, id] of found.entries()) facts.set(Number(id), factsOf(fields[row]));
  }
  return facts;
}
