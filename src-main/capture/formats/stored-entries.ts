import { BODY_PARTS } from '../../../src-shared/model/index.ts';
import { contentCodings, decodeContent } from '../../wire/content/index.ts';
import type { CaptureReader, Criteria } from '../store/capture-reader.ts';
import { type Entry, headersOf, type Link } from './entry.ts';

const CACHED_CONNECTIONS = 256;

/** A capture's exchanges, each whole. */
export function* storedEntries(reader: CaptureReader, criteria: Criteria): Generator<Entry> {
  const links = new Map<number | undefined, Link | undefined>();
  const linkTo = (connectionId: number | undefined): Link | undefined => {
    if (links.has(connectionId)) return links.get(connectionId);
    if (links.size >= CACHED_CONNECTIONS) links.clear();
    const connection = reader.connection(connectionId);
    let link: Link | undefined;
    if (connection) {
      const { id, ...facts } = connection;
      link = { key: String(id), facts };
    }
    links.set(connectionId, link);
    return link;
  };
  // A reported error is found again from the body, which redaction may change.
  for (const { reportedError: _, ...exchange } of reader.exchanges(criteria)) {
    const { id, bodies, messageCount } = exchange;
    const bytes: Entry['bytes'] = {};
    for (const part of BODY_PARTS) {
      const info = bodies[part];
      if (!info?.stored) continue;
      const body = reader.wholeBody(id, part, info.stored);
      bytes[part] = body;
      info.stored = body.length;
    }
    yield {
      exchange,
      bytes,
      messages: messageCount ? { [Symbol.iterator]: () => reader.messages(id, 0, messageCount) } : [],
      client: linkTo(exchange.clientConnectionId),
      origin: linkTo(exchange.originConnectionId),
    };
  }
}

/** Undoes content encodings in place. A body that decodes only in part stays as it came, unless `partly` is set. */
export function decodeBodies({ exchange, bytes }: Entry, partly: boolean): void {
  for (const part of BODY_PARTS) {
    const info = exchange.bodies[part];
    const stored = bytes[part];
    if (!info || !stored || info.decoded) continue;
    const codings = contentCodings(headersOf(exchange, part));
    const result = codings.length > 0 ? decodeContent(stored, codings) : undefined;
    if (!result?.decoded || (result.problem && !partly)) continue;
    bytes[part] = result.bytes;
    exchange.bodies[part] = { ...info, stored: result.bytes.length, decoded: true };
  }
}
