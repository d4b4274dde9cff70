import { graphqlOperation, MAX_GRAPHQL_LENGTH } from '../../../../src-shared/filter/graphql.ts';
import { type BodyPart, type Exchange, headerValue } from '../../../../src-shared/model/index.ts';
import { asBuffer } from '../../../wire/content/index.ts';
import { bodyPieces, joined, textOf } from './body-pieces.ts';
import { Inserter } from './inserter.ts';
import { KEPT_COLUMNS, LIST_COLUMNS } from './list-columns.ts';
import { toListText } from './list-text.ts';
import { MessageErrors } from './message-errors.ts';
import { reportedError } from './reported-error.ts';
import type { Sqlite } from './sqlite.ts';
import { packTimings } from './timings.ts';

/** Readers hold one piece at a time, so this bounds their memory. */
const MAX_PIECE = 1024 * 1024;

const NAMES = Object.keys(LIST_COLUMNS);
const READERS = Object.values(LIST_COLUMNS);
const UPDATES = NAMES.filter((name) => name !== 'id').map((name) =>
  KEPT_COLUMNS.includes(name) ? `${name} = ifnull(${name}, excluded.${name})` : `${name} = excluded.${name}`,
);

export type FirstPieces = Partial<Record<BodyPart, Uint8Array>>;

/** Adds and replaces rows. The caller holds a transaction, and calls `flush` before it commits. */
export class Tables {
  private readonly exchanges: Inserter;
  private readonly details: Inserter;
  private readonly connections: Inserter;
  private readonly bodies: Inserter;
  private readonly messages: Inserter;
  private readonly messageErrors = new MessageErrors();

  constructor(private readonly db: Sqlite) {
    const into = (table: string, ...columns: string[]): Inserter => new Inserter(db, `REPLACE INTO ${table}`, columns);
    this.exchanges = new Inserter(db, 'INSERT INTO exchanges', NAMES, `ON CONFLICT (id) DO UPDATE SET ${UPDATES}`);
    this.details = into('details', 'id', 'timings', 'user_agent', 'encoding', 'json');
    this.connections = into('connections', 'id', 'json');
    this.bodies = into('bodies', 'exchange', 'part', 'start', 'data');
    this.messages = into('messages', 'exchange', 'seq', 'json', 'data');
  }

  /** Its bodies and messages must have been put first. `firstPieces` are those of its bodies that are at hand. */
  putExchange(exchange: Exchange, json: string, firstPieces: FirstPieces = {}): void {
    const { id, request, response } = exchange;
    const operation = graphqlOperation(request, () => this.requestText(exchange, firstPieces.request));
    const error =
      this.messageErrors.take(exchange) ??
      reportedError(exchange, () => this.body(exchange, 'response', firstPieces.response));
    const fromBodies = { operation, error };
    this.exchanges.add(READERS.map((read) => read(exchange, fromBodies)));
    const userAgent = toListText(headerValue(request.headers, 'user-agent'));
    const encoding = toListText(response && headerValue(response.headers, 'content-encoding'));
    this.details.add([id, packTimings(exchange.timings), userAgent, encoding, json]);
  }

  putConnection(id: number, json: string): void {
    this.connections.add([id, json]);
  }

  putBody(id: number, part: BodyPart, start: number, bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; at += MAX_PIECE) {
      this.bodies.add([id, part, start + at, bytes.length > MAX_PIECE ? bytes.subarray(at, at + MAX_PIECE) : bytes]);
      // libsql copies what it binds, twice, so large pieces do not wait for a group.
      if (bytes.length > MAX_PIECE / 16) this.bodies.flush();
    }
  }

  putMessage(id: number, seq: number, json: string, data: Uint8Array): void {
    this.messages.add([id, seq, json, data]);
    this.messageErrors.see(id, json, asBuffer(data));
    if (data.length > MAX_PIECE / 16) this.messages.flush();
  }

  flush(): void {
    for (const inserter of this.all()) inserter.flush();
  }

  /** Forgets rows that a failed transaction left waiting. */
  abandon(): void {
    for (const inserter of this.all()) inserter.take();
  }

  private all(): Inserter[] {
    return [this.exchanges, this.details, this.connections, this.bodies, this.messages];
  }

  private requestText(exchange: Exchange, piece?: Uint8Array): string | undefined {
    const stored = exchange.bodies.request?.stored;
    if (!stored || stored > MAX_GRAPHQL_LENGTH) return undefined;
    return textOf(exchange, 'request', this.body(exchange, 'request', piece), MAX_GRAPHQL_LENGTH);
  }

  private body({ id, bodies }: Exchange, part: BodyPart, firstPiece?: Uint8Array): Uint8Array {
    const stored = bodies[part]?.stored;
    if (firstPiece && firstPiece.length === stored) return firstPiece;
    this.bodies.flush();
    return joined(bodyPieces(this.db, id, part, stored));
  }
}
