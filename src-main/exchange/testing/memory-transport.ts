import { Duplex } from 'node:stream';
import type { Transport } from '../transport.ts';

class MemoryTransport extends Duplex implements Transport {
  peer!: MemoryTransport;
  readonly localAddress = '127.0.0.1';
  readonly remoteAddress = '127.0.0.1';
  #onRoom: (() => void) | undefined;
  #idle: NodeJS.Timeout | undefined;

  constructor(
    readonly localPort: number,
    readonly remotePort: number,
  ) {
    super({ allowHalfOpen: true });
  }

  override _write(bytes, _encoding, done) {
    for (const side of [this, this.peer]) side.#idle?.refresh();
    setImmediate(() => {
      if (this.peer.push(bytes)) done();
      else this.peer.#onRoom = done;
    });
  }

  override _read() {
    const onRoom = this.#onRoom;
    this.#onRoom = undefined;
    onRoom?.();
  }

  override _final(done) {
    this.peer.push(null);
    done();
  }

  override _destroy(error, done) {
    clearTimeout(this.#idle);
    if (!this.writableFinished) setImmediate(() => this.peer.push(null));
    done(error);
  }

  resetAndDestroy() {
    this.peer.destroy(Object.assign(new Error('read ECONNRESET'), { code: 'ECONNRESET' }));
    this.destroy();
  }

  setTimeout(milliseconds: number, onTimeout?: () => void) {
    clearTimeout(this.#idle);
    this.#idle = milliseconds ? setTimeout(() => this.emit('timeout'), milliseconds).unref() : undefined;
    return onTimeout ? this.once('timeout', onTimeout) : this;
  }
}

/** The client's and the server's end of a connection that has no socket under it. */
export function memoryTransports(): [Transport, Transport] {
  const [client, server] = [new MemoryTransport(50_000, 443), new MemoryTransport(443, 50_000)];
  [client.peer, server.peer] = [server, client];
  return [client, server];
}
