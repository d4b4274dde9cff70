import { LiveConnection } from '../../exchange/live-connection.ts';
import type { Transport } from '../../exchange/transport.ts';
import { isThisComputer } from '../../net/sockets/client-addresses.ts';
import type { Relay } from './relay.ts';
import { UnapprovedClient } from './unapproved-client.ts';

/** What devices that are not approved may hold: connections each, connections together, and time for each. */
const UNAPPROVED = { each: 32, together: 256, stayMs: 30_000 };

export type Serve = (client: LiveConnection) => Promise<void>;

/** The client connections that are open, across every listener. Each passes admission here, and again when it changes. */
export class Clients {
  readonly #admitted = new Set<LiveConnection>();
  readonly #unapproved = new Set<LiveConnection>();

  constructor(private readonly relay: Relay) {
    const { admission } = relay.devices;
    admission.onChange(() => {
      for (const client of this.#admitted) if (!admission.admits(client.address)) client.reset('tapline');
      // Its next connection is served in full.
      for (const client of this.#unapproved) if (admission.admits(client.address)) client.close('tapline');
    });
  }

  accept(socket: Transport, at: 'proxy' | 'reverse', serve: Serve): void {
    const client = new LiveConnection(this.relay.recorder, 'client');
    client.adopt(socket);
    if (!this.relay.devices.admission.admits(client.address)) {
      this.#acceptUnapproved(client, at);
      return;
    }
    this.#admitted.add(client);
    client.onClose(() => this.#admitted.delete(client));
    this.relay.devices.apps.identify(client);
    serve(client).catch(() => client.reset('tapline'));
  }

  closeDevices(): void {
    this.closeWhere((client) => !isThisComputer(client.address));
  }

  closeWhere(closes: (client: LiveConnection) => boolean): void {
    for (const client of [...this.#admitted, ...this.#unapproved]) if (closes(client)) client.reset('tapline');
  }

  #acceptUnapproved(client: LiveConnection, at: 'proxy' | 'reverse'): void {
    const address = client.address;
    const held = [...this.#unapproved].filter((other) => other.address === address).length;
    if (!address || held >= UNAPPROVED.each || this.#unapproved.size >= UNAPPROVED.together) {
      client.reset('tapline');
      return;
    }
    const timer = setTimeout(() => client.destroy('tapline'), UNAPPROVED.stayMs);
    this.#unapproved.add(client);
    client.onClose(() => {
      clearTimeout(timer);
      this.#unapproved.delete(client);
    });
    new UnapprovedClient(this.relay, client).serve(at).catch(() => client.destroy('tapline'));
  }
}
