import {
  BODY_PARTS,
  type BodyPart,
  type Connection,
  type Exchange,
  type Message,
} from '../../../src-shared/model/index.ts';
import { AtomicFile } from './file/atomic-file.ts';
import { openForWriting } from './file/open.ts';
import { packExchange } from './file/packing.ts';
import type { Sqlite } from './file/sqlite.ts';
import { type FirstPieces, Tables } from './file/tables.ts';

export interface ExchangeContent {
  /** Whole, or in pieces. The bytes must not change afterwards. */
  bodies?: Partial<Record<BodyPart, Uint8Array | Iterable<Uint8Array>>>;
  messages?: Iterable<Message>;
}

const EMPTY = new Uint8Array();

/** A raw stream's messages as they are recorded: one that repeats the next bytes of its sender's body points to them. */
function* pointingIntoBodies(messages: Iterable<Message>, bodies: FirstPieces): Generator<Message> {
  const offsets = { request: 0, response: 0 };
  for (const message of messages) {
    const part = message.from === 'client' ? 'request' : 'response';
    const inBody = offsets[part];
    const stretch = bodies[part]?.subarray(inBody, inBody + message.size);
    offsets[part] += message.size;
    yield stretch?.length && Buffer.compare(stretch, message.data) === 0
      ? { ...message, data: EMPTY, inBody }
      : message;
  }
}

/**
 * Makes a capture file from whole exchanges, in flat memory. It blocks, so it belongs in a worker or a command.
 * Nothing is at the path until `finish`. A method that throws has already cleaned up.
 */
export class CaptureWriter {
  private readonly tables: Tables;
  private ended = false;

  private constructor(
    private readonly draft: AtomicFile,
    private readonly db: Sqlite,
  ) {
    this.tables = new Tables(db);
    // A draft that fails is thrown away, so it needs no journal.
    this.step(() => db.exec('PRAGMA capture.journal_mode = OFF; PRAGMA capture.synchronous = OFF; BEGIN'));
  }

  /** Throws a `UserError` if the folder cannot be written or a capture at the path is in use. */
  static create(path: string): CaptureWriter {
    const draft = new AtomicFile(path);
    const db = draft.attempt(() => openForWriting(draft.path));
    return new CaptureWriter(draft, db);
  }

  /** One with the same id is replaced. */
  addConnection(connection: Connection): void {
    this.step(() => this.tables.putConnection(connection.id, JSON.stringify(connection)));
  }

  /** The caller gives each exchange its own id. `stored` and `messageCount` are set from the content given. */
  add(exchange: Exchange, { bodies = {}, messages = [] }: ExchangeContent = {}): void {
    this.step(() => {
      const copy = { ...exchange, bodies: { ...exchange.bodies } };
      const whole: FirstPieces = {};
      for (const part of BODY_PARTS) {
        const body = bodies[part];
        if (body instanceof Uint8Array) whole[part] = body;
        let stored = 0;
        for (const piece of body instanceof Uint8Array ? [body] : (body ?? [])) {
          this.tables.putBody(copy.id, part, stored, piece);
          stored += piece.length;
        }
        if (stored > 0 || copy.bodies[part]) copy.bodies[part] = { size: stored, ...copy.bodies[part], stored };
      }
      let count = 0;
      for (const { data, ...facts } of copy.kind === 'tunnel' ? pointingIntoBodies(messages, whole) : messages)
        this.tables.putMessage(copy.id, count++, JSON.stringify(facts), data);
      if (count > 0) copy.messageCount = count;
      this.tables.putExchange(copy, packExchange(copy), whole);
    });
  }

  /** Puts the file in its place, as one self-contained file that only the user can read. */
  finish(): void {
    this.step(() => {
      this.tables.flush();
      this.db.exec('COMMIT');
    });
    this.end();
    this.draft.publish();
  }

  /** Leaves the path as it was. It does nothing after `finish` or a failure, so it suits a `finally`. */
  abort(): void {
    if (this.ended) return;
    this.end();
    this.draft.discard();
  }

  private step(work: () => void): void {
    this.draft.attempt(work, () => this.end());
  }

  private end(): void {
    this.ended = true;
    this.db.close();
  }
}
