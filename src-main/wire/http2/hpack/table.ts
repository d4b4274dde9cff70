import { type Header, type Http2Field, markField } from '../../../../src-shared/model/index.ts';

export const DEFAULT_TABLE_SIZE = 4096;

/** RFC 7541 appendix A. Index 1 is the first. */
export const STATIC_TABLE: readonly Http2Field[] =
  `:authority :method=GET :method=POST :path=/ :path=/index.html :scheme=http :scheme=https :status=200 :status=204
  :status=206 :status=304 :status=400 :status=404 :status=500 accept-charset accept-encoding=gzip,_deflate
  accept-language accept-ranges accept access-control-allow-origin age allow authorization cache-control
  content-disposition content-encoding content-language content-length content-location content-range content-type
  cookie date etag expect expires from host if-match if-modified-since if-none-match if-range if-unmodified-since
  last-modified link location max-forwards proxy-authenticate proxy-authorization range referer refresh retry-after
  server set-cookie strict-transport-security transfer-encoding user-agent vary via www-authenticate`
    .split(/\s+/)
    .map((entry) => {
      const [name = '', value = ''] = entry.split('=');
      return markField([name, value.replace('_', ' ')], 'received');
    });

/** RFC 7541 section 4.1. */
export const entrySize = (field: Header): number => field[0].length + field[1].length + 32;

/** HPACK's dynamic table. Entries are numbered from 0 as they are added, and keep their numbers. */
export class DynamicTable {
  capacity = DEFAULT_TABLE_SIZE;
  /** The number that the next entry will get. */
  added = 0;
  #entries: Header[] = [];
  /** How many at the start of `#entries` have been evicted. */
  #evicted = 0;
  #size = 0;

  constructor(private readonly onEvict?: (field: Header) => void) {}

  /** The entry at an index of the address space that it shares with the static table (RFC 7541 section 2.3.3). */
  at(index: number): Header | undefined {
    if (index <= STATIC_TABLE.length) return STATIC_TABLE[index - 1];
    const place = this.#entries.length - (index - STATIC_TABLE.length);
    return place >= this.#evicted ? this.#entries[place] : undefined;
  }

  indexOf(number: number): number {
    return STATIC_TABLE.length + this.added - number;
  }

  /** A field that is larger than the table empties it. */
  add(field: Header): void {
    this.#entries.push(field);
    this.added++;
    this.#size += entrySize(field);
    this.resize(this.capacity);
  }

  resize(capacity: number): void {
    this.capacity = capacity;
    while (this.#size > capacity) {
      const oldest = this.#entries[this.#evicted];
      if (!oldest) break;
      this.#size -= entrySize(oldest);
      this.onEvict?.(oldest);
      this.#evicted++;
    }
    if (this.#evicted * 2 > this.#entries.length) {
      this.#entries = this.#entries.slice(this.#evicted);
      this.#evicted = 0;
    }
  }
}
