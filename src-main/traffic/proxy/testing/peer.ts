import type { Socket } from 'node:net';
import { onTestFinished } from 'vitest';

/** One end of a socket, played by a test. Text is Latin-1, so a character is a byte. */
export class Peer {
  /** What has arrived and has not been read. */
  unread = '';
  /** How the other end finished, once it has. */
  ending: 'closed' | 'reset' | undefined;
  #waiting: (() => void)[] = [];

  constructor(readonly socket: Socket) {
    const finish = (ending) => () => {
      this.ending ??= ending;
      this.#wake();
    };
    socket.on('end', finish('closed')).on('error', finish('reset')).on('close', finish('closed'));
    socket.on('data', (bytes) => {
      this.unread += bytes.toString('latin1');
      this.#wake();
    });
    socket.resume();
  }

  send(text: string) {
    this.socket.write(text, 'latin1');
    return this;
  }

  /** Sends any last words, and closes this side. */
  end(text = '') {
    this.socket.end(text, 'latin1');
    return this;
  }

  /** Reads up to and including `mark`, or that many bytes. */
  async read(mark: string | number) {
    const end = () =>
      typeof mark === 'number' ? mark : this.unread.includes(mark) ? this.unread.indexOf(mark) + mark.length : Infinity;
    while (end() > this.unread.length) {
      if (this.ending)
        throw new Error(
          `${this.ending} before ${JSON.stringify(mark)}, after ${JSON.stringify(this.unread.slice(0, 300))}`,
        );
      await this.#change();
    }
    const taken = this.unread.slice(0, end());
    this.unread = this.unread.slice(taken.length);
    return taken;
  }

  head() {
    return this.read('\r\n\r\n');
  }

  /** A head, and the body that its Content-Length states. */
  async message() {
    const head = await this.head();
    return head + (await this.read(Number(/^content-length: *(\d+)/im.exec(head)?.[1] ?? 0)));
  }

  /** Everything until the other end finishes. */
  async rest() {
    while (!this.ending) await this.#change();
    return this.read(this.unread.length);
  }

  #change() {
    return new Promise<void>((wake) => this.#waiting.push(wake));
  }

  #wake() {
    for (const wake of this.#waiting.splice(0)) wake();
  }
}

/** Destroys a socket or session when the test ends, and keeps its errors from being thrown. */
export function owned<Closable extends { on(event: 'error', listener: () => void): unknown; destroy(): unknown }>(
  socket: Closable,
) {
  socket.on('error', () => {});
  onTestFinished(() => void socket.destroy());
  return socket;
}
