import { BODY_PARTS, type Exchange, onWire, readable } from '../../../src-shared/model/index.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { Entry } from '../../capture/formats/entry.ts';
import { redactEntry } from '../../capture/formats/redact/entry.ts';
import { KnownSecrets, REDACTED, Secrets } from '../../capture/formats/redact/secrets.ts';
import { redactText } from '../../capture/formats/redact/text.ts';
import { decodeBodies, storedEntries } from '../../capture/formats/stored-entries.ts';
import { type CaptureReader, withReader } from '../../capture/store/capture-reader.ts';
import { reportedError } from '../../capture/store/file/reported-error.ts';

const NEARBY = 32;

/** Every secret has a number of its own, which stays the same while the capture grows. */
class NumberedSecrets extends KnownSecrets {
  override placeholder(number: number): string {
    return `${REDACTED}-${number}`;
  }
}

/** A capture as someone may see it who is not to learn its secrets. */
export class RedactedCapture {
  /** The stored exchanges around the one read last, since a query costs more than a row does. */
  #nearby = new Map<number, Exchange>();

  constructor(
    readonly path: string,
    readonly reader: CaptureReader,
    private readonly known: KnownSecrets,
    /** The exchanges that have been read for secrets, in rising order. No other may be shown. */
    readonly ids: readonly number[],
  ) {}

  /** An exchange with its decoded bodies and its messages. Sizes are those on the wire. */
  entry(id: number): Entry {
    const stored = this.stored(id);
    const [entry = missing(id)] = storedEntries(this.reader, { ids: [id] });
    const { exchange, bytes } = entry;
    decodeBodies(entry, true);
    redactEntry(entry, this.known);
    for (const part of BODY_PARTS) {
      const info = exchange.bodies[part];
      if (info) info.size = stored.bodies[part]?.size ?? info.size;
    }
    // The stored sentence may have been cut in the middle of a secret, so only its label is safe.
    if (stored.reportedError)
      exchange.reportedError =
        reportedError(exchange, () => bytes.response ?? Buffer.alloc(0)) ?? stored.reportedError.split(':')[0];
    return entry;
  }

  /** Much quicker than `entry`, since it reads no body. */
  exchange(id: number): Exchange {
    const exchange = this.stored(id);
    if (exchange.reportedError) return this.entry(id).exchange;
    redactEntry({ exchange, bytes: {}, messages: [] }, this.known);
    return exchange;
  }

  /** For text that was put together from redacted pieces, none of which held the whole of a secret. */
  withoutCopies(text: string): string {
    return readable(new Secrets(this.known).withoutCopies(onWire(text)));
  }

  /** For a sentence that was written from the unredacted capture. A word that was cut short may be the start of a secret. */
  sentence(text: string): string {
    const whole = this.withoutCopies(text).replace(/(?<!\S)\S+…/g, '…');
    return readable(redactText(onWire(whole), new Secrets(this.known)));
  }

  private stored(id: number): Exchange {
    if (id > (this.ids.at(-1) ?? 0)) missing(id);
    if (!this.#nearby.has(id)) {
      const ids = Array.from({ length: NEARBY }, (_, index) => id - (id % NEARBY) + index);
      this.#nearby = new Map([...this.reader.exchanges({ ids })].map((exchange) => [exchange.id, exchange]));
    }
    return { ...(this.#nearby.get(id) ?? missing(id)) };
  }
}

function missing(id: number): never {
  throw new UserError(`The capture has no exchange ${id}.`, 'not-found');
}

/**
 * Opens captures for redacted reading. Any exchange may name a value that another holds in a harmless-looking place, so
 * all are read first. What was learned is kept, and the next opening reads only those that are new.
 */
export class RedactedCaptures {
  #path = '';
  #known = new NumberedSecrets();
  readonly #read = new Set<number>();
  /** The exchange read last. If it is gone, the capture was cleared or replaced, and its ids may mean other exchanges. */
  #last?: Pick<Exchange, 'id' | 'startedAt'>;

  /** `onProgress` may throw to stop the reading, which the next opening takes up again. */
  open<Result>(
    path: string,
    onProgress: (fraction: number) => void,
    work: (capture: RedactedCapture) => Result,
  ): Result {
    return withReader(path, (reader) => {
      if (path !== this.#path) this.#known = new NumberedSecrets();
      if (path !== this.#path || (this.#last && reader.exchange(this.#last.id)?.startedAt !== this.#last.startedAt))
        this.#read.clear();
      this.#path = path;
      const ids = [...reader.ids()];
      for (const entry of storedEntries(reader, { ids: ids.filter((id) => !this.#read.has(id)) })) {
        const { id, startedAt, state } = entry.exchange;
        decodeBodies(entry, true);
        redactEntry(entry, this.#known, true, false);
        if (state !== 'pending') this.#read.add(id);
        this.#last = { id, startedAt };
        onProgress(Math.min(1, this.#read.size / ids.length));
      }
      return work(new RedactedCapture(path, reader, this.#known, ids));
    });
  }
}
