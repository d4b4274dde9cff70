import type { Header } from '../../../src-shared/model/index.ts';
import type { Http2Connection } from '../../exchange/http2/connection.ts';
import type { StreamHandler } from '../../wire/http2/stream.ts';

/** About what it costs to keep a field or a piece of data, beyond its bytes. */
const OVERHEAD = 128;

export const heldSize = (fields: readonly Header[]): number =>
  fields.reduce((sum, [name, value]) => sum + name.length + value.length + OVERHEAD, 0);

/** Keeps what arrives on a client's stream whose exchange must wait its turn to begin. It costs far less than one. */
export class WaitingStream implements StreamHandler {
  readonly #events: ((handler: StreamHandler) => void)[] = [];
  #held = 0;

  constructor(private readonly client: Http2Connection) {}

  onFields(fields: Header[], endStream: boolean): void {
    this.#keep(heldSize(fields), (handler) => handler.onFields(fields, endStream));
  }

  onData(bytes: Buffer, endStream: boolean): void {
    this.#keep(bytes.length + OVERHEAD, (handler) => handler.onData(bytes, endStream));
  }

  onReset(code: number, cause?: string): void {
    this.#keep(0, (handler) => handler.onReset(code, cause));
  }

  onFlow(): void {}
  onSent(): void {}

  replay(handler: StreamHandler): void {
    for (const event of this.#events) event(handler);
    if (this.#held) this.client.hold(-this.#held);
  }

  #keep(size: number, event: (handler: StreamHandler) => void): void {
    this.#held += size;
    this.client.hold(size);
    this.#events.push(event);
  }
}
