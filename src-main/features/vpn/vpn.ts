import { rmSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { join } from 'node:path';
import type { VpnState, vpnApi } from '../../../src-shared/api/vpn.ts';
import { codeOf, messageOf, UserError } from '../../../src-shared/user-error.ts';
import type { Core, Feature } from '../../base/core/core.ts';
import { writeAtomically } from '../../base/files/atomic.ts';
import { fileError } from '../../base/files/file-error.ts';
import type { Relay } from '../../traffic/proxy/relay.ts';
import { addressesOf } from '../../traffic/vpn/packets/addresses.ts';
import type { PeerReport } from '../../traffic/vpn/packets/messages.ts';
import { VpnListener } from '../../traffic/vpn/vpn-listener.ts';
import { qrCodeOf, reachableAddresses } from '../devices/admission/network.ts';
import { Device } from './device.ts';
import { fileNameOf, type Profile, Profiles, peerOf, wgQuick } from './profiles.ts';

const ANNOUNCE_MS = 200;
const NO_NETWORK = 'This computer is on no network, so a profile has no address to give.';

interface VpnParts {
  core: Core;
  relay: Relay;
  /** Kept filled with the tunnel addresses of the devices that have a profile. */
  addresses: Set<string>;
}

/** The WireGuard endpoint and its devices' profiles. */
class Vpn {
  readonly profiles: Profiles;
  readonly #devices = new Map<string, Device>();
  #listener: VpnListener | undefined;
  #port: number;
  #host: string;
  #problem: string | undefined;
  #stranger: VpnState['stranger'];
  /** The profile that `--vpn` wrote to a file. */
  #exported: { id: string; path: string } | undefined;
  #changing: Promise<unknown> = Promise.resolve();
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly parts: VpnParts) {
    const { core } = parts;
    this.profiles = new Profiles(core);
    this.#port = core.options.vpnPort ?? core.settings.vpn.port;
    this.#host = core.options.vpnHost ?? core.settings.vpn.host;
    core.on('ca.changed', () => {
      for (const device of this.#devices.values()) device.forgetTrust();
    });
  }

  get state(): VpnState {
    const addresses = reachableAddresses(networkInterfaces());
    return {
      on: this.#listener !== undefined,
      port: this.#port,
      host: this.#host || addresses[0]?.address,
      addresses,
      problem: this.#problem,
      stranger: this.#stranger,
      profilePath: this.#exported?.path,
      devices: this.profiles.all.map(({ id, name, slot }) => ({
        id,
        name,
        address: addressesOf(slot).v4,
        ...this.device(id).facts,
      })),
    };
  }

  /** Throws if `--vpn` was given and cannot be met. A saved setting that cannot is a `problem` in the state. */
  async start(): Promise<void> {
    const { options, settings } = this.parts.core;
    if (options.vpn && !this.state.host) throw new UserError(`${NO_NETWORK} Name one with --vpn-host.`);
    try {
      if (options.vpn ?? settings.vpn.on) await this.#listen(this.#port);
    } catch (error) {
      if (options.vpn) throw new UserError(`${messageOf(error)} Choose another with --vpn-port.`, codeOf(error));
      this.#fail(`The VPN could not start. ${messageOf(error)}`);
    }
    if (options.vpn) {
      const profile = this.profiles.all[0] ?? this.profiles.add('My device');
      this.#exported = { id: profile.id, path: join(options.dataDir, 'vpn', fileNameOf(profile)) };
    }
    await this.apply();
  }

  configure({ on, port, host }: Partial<Core['settings']['vpn']>): Promise<VpnState> {
    const done = this.#changing.then(async () => {
      if (on ?? (this.#listener || this.#problem)) await this.#listen(port ?? this.#port);
      else await this.#stop();
      this.#port = this.#listener?.port ?? port ?? this.#port;
      this.#host = host ?? this.#host;
      this.#problem = undefined;
      const { core } = this.parts;
      const saved = core.settings.vpn;
      // A port that was picked is saved as its number, since profiles carry it.
      const kept = port === undefined ? saved.port : this.#port;
      core.updateSettings({ vpn: { on: on ?? saved.on, port: kept, host: host ?? saved.host } });
      await this.apply();
      return this.state;
    });
    this.#changing = done.catch(() => {});
    return done;
  }

  /** Throws for a device that has no profile. */
  device(id: string): Device {
    this.profiles.get(id);
    const device = this.#devices.get(id) ?? new Device(this.parts.relay, () => this.#announce());
    this.#devices.set(id, device);
    return device;
  }

  textOf(profile: Profile): string {
    const { host, port } = this.state;
    if (!host) throw new UserError(`${NO_NETWORK} Join the Wi-Fi that the device is on.`);
    return wgQuick(profile, { host, port });
  }

  save(profile: Profile, path: string): void {
    const text = this.textOf(profile);
    try {
      writeAtomically(path, text);
    } catch (error) {
      throw fileError('write', path, error);
    }
  }

  /** Brings the listener and the profile's file in line with the profiles and the settings. */
  async apply(): Promise<void> {
    const { all } = this.profiles;
    const { addresses, core } = this.parts;
    addresses.clear();
    for (const { slot } of all) addresses.add(addressesOf(slot).v4);
    for (const id of this.#devices.keys()) if (!all.some((one) => one.id === id)) this.#devices.delete(id);
    await this.#listener?.setPeers(all.map(peerOf));
    const exported = this.profiles.all.find(({ id }) => id === this.#exported?.id);
    if (!exported) this.#removeExport();
    else if (this.#exported && this.state.host) this.save(exported, this.#exported.path);
    core.emit('vpn.changed', this.state);
  }

  async close(): Promise<void> {
    await this.#changing;
    await this.#stop();
    clearTimeout(this.#timer);
    // Where keys rest in the keychain, no plain copy of one is left behind.
    if (this.parts.core.options.secrets) this.#removeExport();
  }

  #removeExport(): void {
    if (this.#exported) rmSync(this.#exported.path, { force: true });
    this.#exported = undefined;
  }

  async #listen(port: number): Promise<void> {
    if (port === this.#listener?.port) return;
    const known = (id: string): boolean => this.profiles.all.some((one) => one.id === id);
    const listener: VpnListener = new VpnListener({
      stream: (peer, stream) => (known(peer) ? this.device(peer).client.serve(stream) : stream.resetAndDestroy()),
      report: (report) => known(report.peer) && this.#hear(listener, report),
      stranger: (address) => {
        this.#stranger = { address, at: Date.now() };
        this.#announce();
      },
      failed: (error) => {
        void this.#stop();
        this.#fail(`The VPN has stopped. ${messageOf(error)}`);
      },
    });
    await listener.open(port);
    await this.#stop();
    this.#listener = listener;
    this.#port = listener.port;
  }

  async #stop(): Promise<void> {
    const listener = this.#listener;
    this.#listener = undefined;
    await listener?.close();
    for (const device of this.#devices.values()) device.noteStatus();
  }

  #fail(problem: string): void {
    this.#problem = problem;
    this.parts.core.notify('warning', problem);
    this.#announce();
  }

  #hear(listener: VpnListener, report: PeerReport): void {
    const { peer } = report;
    const device = this.device(peer);
    if (report.type === 'query')
      void device.client.answer(report.bytes).then((reply) => reply && listener.answer(peer, report.ends, reply));
    else if (report.type === 'reply') device.client.overhear(report.bytes, report.server, report.ms);
    else if (report.type === 'quic') device.noteQuic(report.target);
    else {
      const { remote, handshakeAt } = report.status;
      const saved = this.profiles.get(peer).remote;
      const moved = remote?.address !== saved?.address || remote?.port !== saved?.port;
      if (remote && moved && handshakeAt) this.profiles.update(peer, { remote });
      device.noteStatus(report.status);
    }
  }

  #announce(): void {
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      this.parts.core.emit('vpn.changed', this.state);
    }, ANNOUNCE_MS).unref();
  }
}

export async function createVpn(parts: VpnParts): Promise<Feature<typeof vpnApi>> {
  const vpn = new Vpn(parts);
  const { profiles } = vpn;
  await vpn.start().catch(async (error: unknown) => {
    await vpn.close();
    throw error;
  });
  return {
    handlers: {
      'vpn.state': () => vpn.state,
      'vpn.configure': (change) => vpn.configure(change),
      async 'vpn.add'({ name }) {
        const { id } = profiles.add(name);
        await vpn.apply();
        return id;
      },
      'vpn.rename'({ id, name }) {
        profiles.update(id, { name });
        return vpn.apply();
      },
      'vpn.revoke'({ id }) {
        profiles.remove(id);
        return vpn.apply();
      },
      async 'vpn.profile'({ id }) {
        const profile = profiles.get(id);
        const text = vpn.textOf(profile);
        return { text, fileName: fileNameOf(profile), qr: await qrCodeOf(text) };
      },
      'vpn.saveProfile': ({ id, path }) => vpn.save(profiles.get(id), path),
      'vpn.activity': ({ id }) => vpn.device(id).activity,
      'vpn.retry': ({ id, host }) => vpn.device(id).passThrough.retry(host),
    },
    close: () => vpn.close(),
  };
}
