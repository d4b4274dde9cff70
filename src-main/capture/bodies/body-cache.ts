import type { BodyRef } from '../../../src-shared/api/details.ts';
import { storedPart } from '../decode/stored-body.ts';
import { withReader } from '../store/capture-reader.ts';
import { exchangeIn, OpenBody } from './open-body.ts';

/** Enough for a multipart body, one of its parts and both sides of a comparison. */
const MOST_BODIES = 4;
const MOST_BYTES = 16 * 1024 * 1024;

/** A cache of recently opened bodies. The latest is always kept, and the others only while they are small. */
export class BodyCache {
  readonly #open = new Map<string, OpenBody>();

  get(file: string, ref: BodyRef): OpenBody {
    return withReader(file, (reader) => {
      const exchange = exchangeIn(reader, ref.id);
      const { part, packet, section, charset, path } = ref;
      const key = JSON.stringify([file, exchange.id, exchange.startedAt, part, packet, section, charset]);
      const stored =
        typeof part === 'number' ? '' : `${exchange.bodies[storedPart(exchange, part)]?.stored} ${exchange.state}`;
      const revision = `${stored} ${charset}`;
      const kept = this.#open.get(key);
      this.#open.delete(key);
      const open = kept?.revision === revision ? kept : OpenBody.read(reader, exchange, ref, revision, kept);
      this.#open.set(key, open);
      this.#trim();
      return path?.trim() ? open.select(path) : open;
    });
  }

  #trim(): void {
    let bytes = 0;
    for (const [age, [key, { body }]] of [...this.#open].reverse().entries()) {
      bytes += body.bytes.buffer.byteLength;
      if (age > 0 && (age >= MOST_BODIES || bytes > MOST_BYTES)) this.#open.delete(key);
    }
  }
}
