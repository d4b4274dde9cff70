import { z } from 'zod';
import { call } from './call.ts';

export type GuideId = 'ios' | 'ios-simulator' | 'android' | 'android-emulator' | 'flutter' | 'browser' | 'terminal';

/** What traffic has shown of a set-up: the proxy was used, the CA was fetched, a request was decrypted. */
export type Milestone = 'connected' | 'certificate' | 'decrypted';

export type DevicePlatform = 'ios' | 'android';

/** Another computer or a phone, known by its address. */
export interface Device {
  address: string;
  /** Empty unless the user gave one. */
  name: string;
  /** `allowed` is by `--allow`, for this run. `refused` was denied or revoked, and is not asked about again. */
  status: 'waiting' | 'approved' | 'allowed' | 'refused';
  /** From what its requests claim. */
  platform?: DevicePlatform;
  reached: Milestone[];
}

/** A setting of this computer or a device that Tapline changed, and will undo. */
export interface SystemChange {
  /** `system-proxy`, `adb-proxy-SERIAL`, `adb-system-ca-SERIAL` or `adb-certificate-SERIAL`. */
  id: string;
  title: string;
  /** Why it could not be put back when that was last tried. */
  problem?: string;
}

export interface DevicesState {
  devices: Device[];
  progress: Partial<Record<GuideId, Milestone[]>>;
  changes: SystemChange[];
}

export interface NetworkAddress {
  /** As `en0` or `Wi-Fi`. */
  interface: string;
  address: string;
  setupUrl: string;
  /** The QR code of `setupUrl`: an SVG path in a square of `size` modules. */
  qr: { size: number; path: string };
}

export interface AndroidDevice {
  serial: string;
  model: string;
  /** As adb says it: `device` when ready, or `unauthorized`, `offline`, `no permissions`. */
  state: string;
  emulator: boolean;
}

export interface Simulator {
  udid: string;
  name: string;
  /** As `iOS 18.2`. */
  runtime: string;
}

/** A place on this computer that can trust the CA, with the commands as a shell takes them. */
export interface TrustStore {
  id: string;
  title: string;
  trust: string;
  untrust: string;
}

export interface ThisComputer {
  /** The names of the installed browsers of the Chromium family. */
  browsers: string[];
  /** `macOS`, `Windows` or `GNOME`, if its proxy setting can be changed. */
  system?: string;
  trustStores: TrustStore[];
}

export const SHELLS = ['sh', 'fish', 'powershell', 'cmd'] as const;
export type Shell = (typeof SHELLS)[number];

const address = z.string().trim().min(1);
const serial = z.object({ serial: z.string().min(1) });

export const devicesApi = {
  'devices.state': call(z.void()).returns<DevicesState>(),
  /** Where devices can reach this computer, the likeliest first. */
  'devices.addresses': call(z.void()).returns<NetworkAddress[]>(),
  /** Lets a device in from now on, or renames one that is approved. */
  'devices.approve': call(z.object({ address, name: z.string().optional() })).returns(),
  /** Denies a waiting device or revokes an approval, and closes the device's connections. */
  'devices.revoke': call(z.object({ address })).returns(),

  'devices.thisComputer': call(z.void()).returns<ThisComputer>(),
  'devices.launchBrowser': call(z.object({ name: z.string() })).returns(),
  /** The lines that send a shell's programs through the proxy. */
  'devices.shellVariables': call(z.object({ shell: z.enum(SHELLS) })).returns<string>(),
  'devices.setSystemProxy': call(z.void()).returns(),
  /** Runs a trust store's command. The system may ask for the user's password. */
  'devices.trust': call(z.object({ store: z.string(), trusted: z.boolean() })).returns(),

  /** Fails with the code `program-missing` where there is no adb. */
  'devices.android': call(z.void()).returns<AndroidDevice[]>(),
  'devices.setAndroidProxy': call(serial).returns(),
  'devices.pushCertificate': call(serial).returns(),
  /** Puts the CA among the system's roots of an emulator that allows `adb root`, until that is undone or it reboots. */
  'devices.trustInEmulator': call(serial).returns(),
  /** The iOS simulators that are running. */
  'devices.simulators': call(z.void()).returns<Simulator[]>(),
  'devices.trustInSimulator': call(z.object({ udid: z.string().regex(/^[\dA-F][\dA-F-]*$/i) })).returns(),

  /** Undoes a system change now. `forget` gives up on one instead. */
  'devices.undo': call(z.object({ id: z.string(), forget: z.boolean().default(false) })).returns(),
};

export interface DevicesEvents {
  'devices.changed': DevicesState;
}

export const SYSTEM_PROXY_CHANGE = 'system-proxy';
export const androidProxyChange = (serial: string): string => `adb-proxy-${serial}`;
export const androidSystemCaChange = (serial: string): string => `adb-system-ca-${serial}`;

/** The Android emulator's name for the computer that it runs on. */
export const EMULATOR_HOST = '10.0.2.2';

/** A name that the proxy answers itself. `.test` never resolves on the internet (RFC 6761). */
export const OWN_HOST = 'tapline.test';

/** The guides for programs on this computer, whose traffic looks like that of any other program here. */
export const LOCAL_GUIDES = ['browser', 'terminal'] as const satisfies GuideId[];

/** The page that a guide has its program fetch. The query tells the request from those of other programs. */
export const guideTestUrl = (guide: (typeof LOCAL_GUIDES)[number]): string =>
  `https://${OWN_HOST}/${guide === 'terminal' ? 'hello' : ''}?guide=${guide}`;
