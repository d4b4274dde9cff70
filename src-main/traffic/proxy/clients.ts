import type { Socket } from 'node:net';
import { LiveConnection } from '../../exchange/live-connection.ts';
import { addressOf } from '../../features/devices/activity.ts';
import { isThisComputer } from '../../net/sockets/client-addresses.ts';
import type { Relay } from './relay.ts';
import { Guest } from './unapproved-client.ts';

/** What devices that are not approved may hold: connections each, connections together, and time for each. */
const GUESTS = { each: 32, together: 256, stayMs: 30_000 };

export type Serve = (client: LiveConnection) => Promise<void>;

/** The client connections that are open, across every listener. Each passes admission here, and again when it changes. */
export class Clients {
  readonly #admitted = new Set<LiveConnection>();
  readonly #guests = new Set<LiveConnection>();

  constructor(private readonly relay: Relay) {
    const { admission } = relay.devices;
    admission.onChange(() => {
      for (const client of this.#admitted) if (!admission.admits(addressOf(client))) client.reset('tapline');
      // Its next connection is served in full.
      for (const guest of this.#guests) if (admission.admits(addressOf(guest))) guest.close('tapline');
    });
  }

  accept(socket: Socket, at: 'proxy' | 'reverse', serve: Serve): void {
    const client = new LiveConnection(this.relay.recorder, 'client');
    client.adopt(socket);
    if (!this.relay.devices.admission.admits(addressOf(client))) {
      this.#acceptGuest(client, at);
      return;
    }
    this.#admitted.add(client);
    client.onClose(() => this.#admitted.delete(client));
    serve(client).catch(() => client.reset('tapline'));
  }

  closeDevices(): void {
    this.closeWhere((client) => !isThisComputer(addressOf(client)));
  }

  closeWhere(closes: (client: LiveConnection) => boolean): void {
    for (const client of [...this.#admitted, ...this.#guests]) if (closes(client)) client.reset('tapline');
  }

  #acceptGuest(client: LiveConnection, at: 'proxy' | 'reverse'): void {
    const address = addressOf(client);
    const held = [...this.#guests].filter((other) => addressOf(other) === address).length;
    if (!address || held >= GUESTS.each || this.#guests.size >= GUESTS.together) {
      client.reset('tapline');
      return;
    }
    const timer = setTimeout(() => client.destroy('tapline'), GUESTS.stayMs);
    this.#guests.add(client);
    client.onClose(() => {
      clearTimeout(timer);
      this.#guests.delete(client);
    });
    new Guest(this.relay, client).serve(at).catch(() => client.destroy('tapline'));
  }
}
