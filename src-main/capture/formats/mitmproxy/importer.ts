import { UserError } from '../../../../src-shared/user-error.ts';
import type { PendingEntry } from '../entry.ts';
import type { BinaryImporter, Warn } from '../importer.ts';
import { type Fields, fieldsOf, isFields } from '../input/loose.ts';
import { stringOf } from './fields.ts';
import { readFlow } from './flow.ts';
import { parseValues, splitValues } from './tnetstring.ts';

const OLDEST_FORMAT = 7;
const NEWEST_KNOWN_FORMAT = 21;

function parseFlow(record: Buffer | UserError): Fields {
  if (record instanceof UserError) throw record;
  const [flow] = parseValues(record);
  if (!isFields(flow) || Buffer.isBuffer(flow) || flow.version === undefined) throw new UserError('it is not a flow');
  if (typeof flow.version !== 'number' || flow.version < OLDEST_FORMAT) {
    throw new UserError('it is from before mitmproxy 4. Convert the file with: mitmdump -nr FILE -w NEW_FILE');
  }
  return flow;
}

/**
 * Before format 12, a WebSocket's messages are a record of their own, written when it closed. Its handshake waits here
 * until then. Some files have that record twice.
 */
class Handshakes {
  readonly waiting = new Map<string, Fields>();
  private readonly joined = new Set<string>();

  /** Gives the flow to read now, if there is one. */
  join(flow: Fields): Fields | undefined {
    const metadata = fieldsOf(flow.metadata);
    if (metadata.websocket === true && !('websocket' in flow)) {
      this.waiting.set(stringOf(flow.id), flow);
      return undefined;
    }
    if (stringOf(flow.type) !== 'websocket') return flow;
    const id = stringOf(metadata.websocket_handshake);
    const handshake = this.waiting.get(id);
    if (!handshake) return this.joined.has(id) ? undefined : flow;
    this.waiting.delete(id);
    this.joined.add(id);
    return { ...handshake, websocket: flow, error: flow.error };
  }
}

async function* read(chunks: AsyncIterable<Buffer>, warn: Warn): AsyncGenerator<PendingEntry> {
  const origins = new Set<string>();
  const handshakes = new Handshakes();
  const pending = (record: Buffer | UserError): PendingEntry | undefined => {
    try {
      const flow = handshakes.join(parseFlow(record));
      if (!flow) return undefined;
      if (Number(flow.version) > NEWEST_KNOWN_FORMAT)
        warn('The file is from a newer mitmproxy, so some details may be missing.');
      const type = stringOf(flow.type);
      if (/^(http|tcp|websocket)$/.test(type)) return () => readFlow(flow, origins);
      throw new UserError(`it is a flow of type "${type.slice(0, 20)}", and Tapline shows HTTP and TCP`);
    } catch (error) {
      return () => Promise.reject(error);
    }
  };
  const unjoined = (): PendingEntry[] => [...handshakes.waiting.values()].map((flow) => () => readFlow(flow, origins));
  try {
    for await (const record of splitValues(chunks)) {
      const entry = pending(record);
      if (entry) yield entry;
    }
  } catch (error) {
    yield* unjoined();
    throw error;
  }
  yield* unjoined();
}

/** What `mitmdump -w` writes: a tnetstring dictionary for each flow, with no header. */
export const mitmproxyImporter: BinaryImporter = {
  name: 'mitmproxy',
  recognises: (start) => /^\d+:\d+:\w+[;,]/.test(start.toString('latin1', 0, 64)),
  read,
};
