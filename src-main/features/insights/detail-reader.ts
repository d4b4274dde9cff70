import { createHash } from 'node:crypto';
import { type Exchange, headerValue } from '../../../src-shared/model/index.ts';
import type { CaptureReader } from '../../capture/store/capture-reader.ts';

/** What one finding may read beyond the list's columns. They keep a million suspects from taking minutes. */
export const MAX_SUSPECTS = 5000;
const MAX_BYTES = 128 * 1024 * 1024;

type Part = 'request' | 'response';

/** Chromium adds these headers as a request leaves, so its files lack them where a cache may have answered. */
function mayNotHaveLeft({ source, request: { headers, pseudo } }: Exchange): boolean {
  if (source !== 'import' || pseudo || !/Chrome\//.test(headerValue(headers, 'user-agent') ?? '')) return false;
  return !headerValue(headers, 'host') && !headerValue(headers, 'accept-encoding');
}

const isFromCache = ({ notes = [] }: Exchange): boolean => notes.some(({ code }) => code === 'from-cache');

/** Reads the heads and bodies that a detector needs to confirm a finding, within `MAX_SUSPECTS` and `MAX_BYTES`. */
export class DetailReader {
  /** Whether some suspect went unexamined. */
  exhausted = false;
  #reads = 0;
  #bytes = 0;

  constructor(
    private readonly reader: CaptureReader,
    private readonly checkCancelled: () => void,
  ) {}

  /** Nothing for a response that a browser took from its cache, since the network never saw it. */
  exchange(id: number): Exchange | undefined {
    if (++this.#reads > MAX_SUSPECTS) {
      this.exhausted = true;
      return undefined;
    }
    this.checkCancelled();
    const exchange = this.reader.exchange(id);
    return exchange && isFromCache(exchange) ? undefined : exchange;
  }

  /** For findings about repeats, which a cache makes harmless: nothing unless the request is known to have been sent. */
  sent(id: number): Exchange | undefined {
    const exchange = this.exchange(id);
    return exchange?.request.method === 'GET' && mayNotHaveLeft(exchange) ? undefined : exchange;
  }

  /** Some exchanges that a detector has chosen within a limit of its own. */
  *each(ids: number[]): Generator<Exchange> {
    for (const exchange of this.reader.exchanges({ ids })) {
      this.checkCancelled();
      if (!isFromCache(exchange)) yield exchange;
    }
  }

  /** The start of a body, or as much of that as is stored. */
  start(exchange: Exchange, part: Part, length: number): Buffer {
    return this.reader.wholeBody(exchange.id, part, Math.min(length, exchange.bodies[part]?.stored ?? 0));
  }

  /** A whole body, if it is stored. `weight` is how much dearer than reading it the work on it will be. */
  body(exchange: Exchange, part: Part, weight = 1): Iterable<Buffer> | undefined {
    const info = exchange.bodies[part];
    if (!info) return [];
    if (info.missing) return undefined;
    if (this.#bytes + info.stored * weight > MAX_BYTES) {
      this.exhausted = true;
      return undefined;
    }
    this.#bytes += info.stored * weight;
    return this.reader.body(exchange.id, part, info.stored);
  }

  /** Equal for equal bodies. */
  digest(exchange: Exchange, part: Part): string | undefined {
    const pieces = this.body(exchange, part);
    if (!pieces) return undefined;
    const hash = createHash('sha1');
    for (const piece of pieces) hash.update(piece);
    return hash.digest('base64');
  }
}
