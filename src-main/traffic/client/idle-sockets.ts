import type { LiveConnection } from '../../exchange/live-connection.ts';

/** Connections that are kept for reuse, which must not keep a finished program running. */
export class IdleSockets {
  readonly #connections = new Set<LiveConnection>();

  add(connection: LiveConnection | undefined): void {
    if (!connection || this.#connections.has(connection)) return;
    this.#connections.add(connection);
    connection.onClose(() => this.#connections.delete(connection));
  }

  holdProcess(hold: boolean): void {
    for (const { socket } of this.#connections) socket[hold ? 'ref' : 'unref']?.();
  }
}
