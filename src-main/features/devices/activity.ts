import {
  type DevicePlatform,
  type DevicesState,
  type GuideId,
  LOCAL_GUIDES,
  type Milestone,
} from '../../../src-shared/api/devices.ts';
import { headerValue, hostOf, type RequestHead } from '../../../src-shared/model/index.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import { isThisComputer } from '../../net/sockets/client-addresses.ts';
import type { ClientProcess } from './apps/socket-owners.ts';

const MAX_DEVICES = 256;
const MAX_APPS = 64;
const MAX_HOSTS = 256;

/** The processes through which an Android device's traffic reaches loopback. */
const ANDROID_CARRIER = /qemu|emulator|netsim|adb|crosvm/i;

export type AppKind = 'dart' | 'okhttp' | 'browser' | 'other';

/** One program on a device, as far as its `User-Agent` and, on this computer, its process tell programs apart. */
export interface App {
  kind: AppKind;
  platform?: DevicePlatform;
  /** The hosts for which it accepted our certificate and went on to send a request. */
  hosts: Set<string>;
}

export interface SeenDevice {
  platform?: DevicePlatform;
  reached: Set<Milestone>;
  browserWorks: boolean;
  apps: Map<string, App>;
}

function kindOf(agent: string): AppKind {
  if (agent.startsWith('Dart/')) return 'dart';
  if (agent.startsWith('okhttp/')) return 'okhttp';
  // An Android WebView trusts what its app trusts.
  return /^(Mozilla\/|MobileSafari\/|com\.apple\.WebKit)/.test(agent) && !agent.includes('; wv)') ? 'browser' : 'other';
}

export function platformOf(agent: string): DevicePlatform | undefined {
  if (/Android|^okhttp\/|^Dalvik\//.test(agent)) return 'android';
  return /iPhone|iPad|\biOS\b/.test(agent) ? 'ios' : undefined;
}

/** Gets a map's entry, and makes room for a new one by forgetting the one that was used longest ago. */
function entryOf<Value>(map: Map<string, Value>, key: string, limit: number, make: () => Value): Value {
  const value = map.get(key) ?? make();
  if (!map.delete(key) && map.size >= limit) map.delete(map.keys().next().value ?? '');
  map.set(key, value);
  return value;
}

/** What traffic has shown of each device since the engine started, for the guides and for diagnosing handshakes. */
export class DeviceActivity {
  readonly #devices = new Map<string, SeenDevice>();
  #progress: DevicesState['progress'] = {};
  /** The guide that Android traffic from loopback counts for: adb brings a phone's there too. */
  localAndroid: GuideId = 'android-emulator';

  /** Only addresses that are `known` are noted, so that strangers cannot crowd out the user's devices. */
  constructor(
    private readonly known: (address: string) => boolean,
    private readonly processOf: (client: LiveConnection) => ClientProcess | undefined,
    private readonly changed: () => void,
  ) {}

  get progress(): DevicesState['progress'] {
    return this.#progress;
  }

  get all(): ReadonlyMap<string, SeenDevice> {
    return this.#devices;
  }

  device(address: string): SeenDevice {
    return entryOf(this.#devices, address, MAX_DEVICES, () => ({
      reached: new Set(),
      browserWorks: false,
      apps: new Map(),
    }));
  }

  /** The app behind a tunnel. Those whose CONNECT names none are told apart by the protocols that they offer. */
  appOf(client: LiveConnection): App {
    const { userAgent, tls } = client.record;
    return this.#app(client, userAgent ?? `(${tls?.alpnOffered})`);
  }

  /** Notes a request, and the milestone that it shows, if any. */
  see(client: LiveConnection, head: RequestHead, milestone?: Milestone): void {
    const address = client.address;
    if (!this.known(address)) return;
    const device = this.device(address);
    const agent = headerValue(head.headers, 'user-agent') ?? client.record.userAgent ?? '';
    const app = this.#app(client, agent);
    const local = isThisComputer(address);
    // On another device, Apple's networking library most likely means an iPhone. Here it means a Mac.
    const platform = local ? undefined : (app.platform ?? (agent.includes('CFNetwork/') ? 'ios' : undefined));
    if (platform && !device.platform) {
      device.platform = platform;
      this.changed();
    }
    if (!milestone) return;
    if (!device.reached.has(milestone)) {
      device.reached.add(milestone);
      this.changed();
    }
    if (milestone === 'decrypted') {
      const { hosts } = this.appOf(client);
      if (hosts.size < MAX_HOSTS) hosts.add(client.record.tls?.servername?.toLowerCase() ?? hostOf(head));
      device.browserWorks ||= app.kind === 'browser';
    }
    if (app.kind === 'dart') this.reach('flutter', milestone);
    else if (local) this.#reachEmulator(client, app, milestone);
    if (device.platform) for (const each of device.reached) this.reach(device.platform, each);
  }

  /** Notes a request for `guideTestUrl`, which alone shows that a browser or a shell was set up from its guide. */
  seeGuideTest(client: LiveConnection, { target }: RequestHead): void {
    const guide = LOCAL_GUIDES.find((id) => target.endsWith(`?guide=${id}`));
    if (guide && isThisComputer(client.address)) this.reach(guide, client.record.tls ? 'decrypted' : 'connected');
  }

  reach(guide: GuideId, milestone: Milestone): void {
    const reached = this.#progress[guide] ?? [];
    if (reached.includes(milestone)) return;
    this.#progress = { ...this.#progress, [guide]: [...reached, milestone] };
    this.changed();
  }

  /** Clears everything, as when the CA is replaced: trust in the old one says nothing about the new. */
  forget(): void {
    this.#devices.clear();
    this.#progress = {};
    this.changed();
  }

  #app(client: LiveConnection, agent: string): App {
    const name = agent.slice(0, 256);
    return entryOf(this.device(client.address).apps, `${this.processOf(client)?.pid} ${name}`, MAX_APPS, () => ({
      kind: kindOf(name),
      platform: platformOf(name),
      hosts: new Set(),
    }));
  }

  /** Any program can claim a phone's `User-Agent`, as a desktop browser's device mode does. */
  #reachEmulator({ record: { app: name } }: LiveConnection, { platform }: App, milestone: Milestone): void {
    if (platform === 'android' && (!name || ANDROID_CARRIER.test(name))) this.reach(this.localAndroid, milestone);
    if (platform === 'ios' && process.platform === 'darwin' && !/chrom|edge|firefox|curl/i.test(name ?? ''))
      this.reach('ios-simulator', milestone);
  }
}
