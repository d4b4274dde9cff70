import { compileFilter, type KeyName, Subject, type Term, termsOf } from '../../../../src-shared/filter/index.ts';
import type { Entry } from '../../../capture/formats/entry.ts';
import type { RedactedCapture } from '../../../features/reports/redacted-capture.ts';
import { contentTexts } from './places.ts';

/** Keys whose values redaction never changes. */
const PUBLIC_KEYS = new Set<KeyName>([
  'method',
  'port',
  'scheme',
  'status',
  'type',
  'protocol',
  'client',
  'app',
  'source',
  'size',
  'req.size',
  'duration',
  'dns',
  'connect',
  'tls',
  'wait',
  'error',
  'color',
  'id',
  'connection',
  'client.connection',
]);

const isPublic = (term: Term): boolean =>
  term.type === 'flag' || PUBLIC_KEYS.has(term.key) || (term.key === 'host' && term.test.op === 'equals');

export interface Selection {
  /** In rising order. */
  candidates: readonly number[];
  /** Absent where every candidate matches. */
  test?(id: number): boolean;
}

/**
 * The exchanges that match a filter once they are redacted. The store judges only the terms that cannot touch a
 * secret: otherwise `req.header.cookie:a`, then `:ab`, would spell one out through the number of results.
 */
export function select(capture: RedactedCapture, text: string): Selection {
  const filter = compileFilter(text);
  const { root, needs } = filter;
  if (termsOf(root).length === 0) return { candidates: capture.ids };
  const last = capture.ids.at(-1) ?? 0;
  const stored = (narrowing: string): number[] =>
    [...capture.reader.ids({ filter: narrowing })].filter((id) => id <= last);
  if (termsOf(root).every(isPublic)) return { candidates: stored(text) };
  const narrowing = (root.type === 'and' ? root.children : []).flatMap((node) =>
    (node.type === 'key' || node.type === 'flag') && isPublic(node) ? text.slice(node.start, node.end) : [],
  );
  const withBodies = (entry: Entry): Subject =>
    new Subject(entry.exchange, (side) => contentTexts(capture, entry, side));
  return {
    candidates: narrowing.length > 0 ? stored(narrowing.join(' ')) : capture.ids,
    test: (id) =>
      filter.test(
        needs.requestBody || needs.responseBody ? withBodies(capture.entry(id)) : new Subject(capture.exchange(id)),
      ),
  };
}

/** Gives the ids for which `look` has lines, until there are enough or the time is up. `cursor` is then the last id looked at. */
export function page(
  ids: readonly number[],
  { limit, expired }: { limit: number; expired(): boolean },
  look: (id: number) => string[] | undefined,
): { found: string[][]; cursor?: number; left: number } {
  const found: string[][] = [];
  for (const [index, id] of ids.entries()) {
    const lines = look(id);
    if (lines) found.push(lines);
    const left = ids.length - index - 1;
    if (left > 0 && (found.length >= limit || expired())) return { found, cursor: id, left };
  }
  return { found, left: 0 };
}
