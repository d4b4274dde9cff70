import { CaptureWriter } from '../store/capture-writer.ts';
import type { Entry, Link } from './entry.ts';

interface Known {
  id: number;
  /** Whether its set-up has been seen. */
  dialled: boolean;
}

/** Writes entries into a new capture, giving ids to them and to their connections. */
export class EntryWriter {
  private readonly writer: CaptureWriter;
  private readonly connections = new Map<string, Known>();
  private lastConnection = 0;
  private lastExchange = 0;

  constructor(path: string) {
    this.writer = CaptureWriter.create(path);
  }

  add({ exchange, bytes, messages, client, origin }: Entry): void {
    const foreign = exchange.id === 0;
    // Ids that Tapline gave are kept while they rise, so that `parentId` stays true.
    const keepsId = exchange.id > this.lastExchange;
    this.lastExchange = keepsId ? exchange.id : this.lastExchange + 1;
    const clientSide = client && this.connect(client, foreign);
    const originSide = origin && this.connect(origin, foreign);
    const reusedByName = foreign && origin?.key !== undefined && originSide?.seen;
    this.writer.add(
      {
        ...exchange,
        id: this.lastExchange,
        parentId: keepsId ? exchange.parentId : undefined,
        clientConnectionId: clientSide?.id,
        originConnectionId: originSide?.id,
        reused: exchange.reused ?? (reusedByName || undefined),
      },
      { bodies: bytes, messages },
    );
  }

  finish(): void {
    this.writer.finish();
  }

  abort(): void {
    this.writer.abort();
  }

  /** Where a file names no connections, an exchange that did not dial is put on the latest one to its address. */
  private connect({ key, facts }: Link, foreign: boolean): { id: number; seen: boolean } {
    const name = `${facts.side} ${key ?? `${facts.authority} ${facts.remote?.host}`}`;
    const dialled = foreign && facts.timings.connect !== undefined;
    const known = this.connections.get(name);
    if (known && !dialled) return { id: known.id, seen: true };
    // Entries may be out of order, with the one that dialled after one that reused.
    const id = known && key !== undefined && !known.dialled ? known.id : ++this.lastConnection;
    this.connections.set(name, { id, dialled });
    this.writer.addConnection({ ...facts, id });
    return { id, seen: false };
  }
}
