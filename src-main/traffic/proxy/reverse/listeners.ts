import type { ReverseState } from '../../../../src-shared/api/proxy.ts';
import type { ReverseListener } from '../../../../src-shared/settings/devices.ts';
import { messageOf, UserError } from '../../../../src-shared/user-error.ts';
import type { Core } from '../../../base/core/core.ts';
import type { Clients, Serve } from '../clients.ts';
import { Listener } from '../listener.ts';
import type { Relay } from '../relay.ts';
import { recordingAsSent, serveExact } from './exact.ts';
import { refusingLoops } from './loop-check.ts';
import { openingOf } from './opening.ts';
import type { SiteMode } from './site-mode.ts';
import { readReverseFlag, readTarget } from './target.ts';

interface Reverse {
  state: ReverseState;
  listener?: Listener;
  site?: SiteMode;
}

/** The ports that each lead to one server, for clients that can be given only a base URL. */
export class ReverseListeners {
  readonly #relay: Relay;
  #all: Reverse[] = [];

  constructor(
    relay: Relay,
    private readonly clients: Clients,
    private readonly core: Pick<Core, 'options' | 'settings' | 'updateSettings' | 'notify'>,
  ) {
    this.#relay = recordingAsSent(relay);
  }

  get state(): ReverseState[] {
    return this.#all.map(({ state }) => state);
  }

  /** Throws if one from a flag cannot be opened. A saved one that cannot is listed with its problem. */
  async start(lan: boolean): Promise<void> {
    const { options, settings } = this.core;
    for (const wish of (options.reverse ?? []).map(readReverseFlag)) this.#all.push(await this.#open(wish, false, lan));
    for (const wish of settings.devices.reverse) {
      const failed = (error: unknown): Reverse => ({ state: { ...wish, saved: true, problem: messageOf(error) } });
      this.#all.push(await this.#open(wish, true, lan).catch(failed));
    }
  }

  async add(wish: ReverseListener, lan: boolean): Promise<void> {
    const added = await this.#open(wish, true, lan);
    // It takes the place of a saved one that could not have the port.
    this.#all = [...this.#all.filter(({ state }) => state.port !== added.state.port), added];
    this.#save();
  }

  remove(port: number): void {
    const removed = this.#all.find(({ state }) => state.port === port);
    if (!removed) throw new UserError(`There is no reverse listener on port ${port}.`);
    this.#all = this.#all.filter((one) => one !== removed);
    this.#close(removed);
    this.#save();
  }

  async reopen(lan: boolean): Promise<void> {
    for (const { listener, state } of this.#all) {
      await listener?.open(lan).catch((error: unknown) => {
        this.core.notify('warning', `The reverse listener for ${state.target} is as it was. ${messageOf(error)}`);
      });
    }
  }

  close(): void {
    for (const reverse of this.#all) this.#close(reverse);
  }

  async #open(wish: ReverseListener, saved: boolean, lan: boolean): Promise<Reverse> {
    const { clients } = this;
    const target = readTarget(wish.target);
    const relay = { ...this.#relay, pipeline: refusingLoops(this.#relay.pipeline, target) };
    if (relay.dialer.ownPorts.has(wish.port))
      throw new UserError(`Tapline already listens on port ${wish.port}.`, 'port-in-use');
    const site = wish.site
      ? await new (await import('./site-mode.ts')).SiteMode(relay, clients, target).open()
      : undefined;
    const serve: Serve = async (client) => {
      const opening = await openingOf(relay, client, site ? undefined : target);
      if (site && opening.protocol.name === 'http1' && !client.peerEnded) site.serve(client, opening.taken);
      else serveExact(relay, client, target, opening);
    };
    const listener = new Listener(relay, wish.port, (socket) => clients.accept(socket, 'reverse', serve));
    await listener.open(lan).catch((error: unknown) => {
      site?.close();
      throw error;
    });
    return { listener, site, state: { ...wish, port: listener.port, url: listener.url, saved } };
  }

  #close({ listener, site }: Reverse): void {
    listener?.close();
    site?.close();
    if (listener) this.clients.closeWhere(({ record }) => record.local?.port === listener.port);
  }

  #save(): void {
    const saved = this.state.filter((one) => one.saved);
    const reverse = saved.map(({ port, target, site }) => ({ port, target, site }));
    this.core.updateSettings({ devices: { reverse } });
  }
}
