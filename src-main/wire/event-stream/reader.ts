import type { Message } from '../../../src-shared/model/index.ts';

export type ServerEvent = Pick<Message, 'data' | 'size' | 'event' | 'eventId'>;

const BYTE_ORDER_MARK = /^\xef\xbb\xbf/;
const MAX_FIELD_NAME = 16;
const utf8 = (text: string): string => Buffer.from(text, 'latin1').toString();

/** Reads server-sent events as the HTML standard does, keeping at most `maxBytes` of each. */
export class EventStreamReader {
  #line = '';
  /** Bytes of the line that were past the limit. */
  #skipped = 0;
  #afterCr = false;
  #first = true;
  #event: { data?: string; size: number; event?: string; eventId?: string } = { size: 0 };

  constructor(
    private readonly emit: (event: ServerEvent) => void,
    private readonly maxBytes: number,
  ) {}

  push(bytes: Buffer): void {
    if (bytes.length === 0) return;
    const text = bytes.toString('latin1', this.#afterCr && bytes[0] === 0x0a ? 1 : 0);
    this.#afterCr = text.endsWith('\r');
    text.split(/\r\n|\r|\n/).forEach((part, index) => {
      if (index > 0) this.#endLine();
      const kept = part.slice(0, this.maxBytes + MAX_FIELD_NAME - this.#line.length);
      this.#line += kept;
      this.#skipped += part.length - kept.length;
    });
  }

  #endLine(): void {
    const line = this.#first ? this.#line.replace(BYTE_ORDER_MARK, '') : this.#line;
    const event = this.#event;
    const [name = ''] = line.split(':', 1);
    const value = line.slice(name.length + (line[name.length + 1] === ' ' ? 2 : 1));
    if (name === 'data') {
      const joined = event.data === undefined ? value : `\n${value}`;
      event.data = (event.data ?? '') + joined.slice(0, this.maxBytes - (event.data?.length ?? 0));
      event.size += joined.length + this.#skipped;
    } else if (name === 'event') event.event = utf8(value);
    else if (name === 'id') event.eventId = utf8(value);
    else if (line === '') {
      if (event.data !== undefined)
        this.emit({
          size: event.size,
          event: event.event,
          eventId: event.eventId,
          data: Buffer.from(event.data, 'latin1'),
        });
      this.#event = { size: 0 };
    }
    this.#line = '';
    this.#skipped = 0;
    this.#first = false;
  }
}
