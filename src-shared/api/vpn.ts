import { z } from 'zod';
import { vpnHost, vpnPort } from '../settings/vpn.ts';
import { call } from './call.ts';

/** What a device's traffic has shown since the engine started. */
export type VpnMilestone = 'handshake' | 'lookup' | 'certificate' | 'decrypted';

/** A device with a WireGuard profile. */
export interface VpnDevice {
  id: string;
  name: string;
  /** Its address in the tunnel, which is the client address of its exchanges. */
  address: string;
  reached: VpnMilestone[];
  /** Where its datagrams come from, as `host:port`. */
  remote?: string;
  /** Epoch milliseconds. */
  handshakeAt?: number;
  heardAt?: number;
  /** Bytes from the device, and to it. */
  sent: number;
  received: number;
  connections: number;
  udpFlows: number;
  /** Connections, datagrams and queries that were dropped at a limit. */
  overflows: number;
}

export interface VpnState {
  on: boolean;
  port: number;
  /** The address that profiles give devices. Absent while this computer is on no network. */
  host?: string;
  /** The addresses of this computer that devices may be able to reach, the likeliest first. */
  addresses: { interface: string; address: string }[];
  /** Why it is off though it should be on. */
  problem?: string;
  devices: VpnDevice[];
  /** The latest handshake whose key belongs to no profile. It got no answer. */
  stranger?: { address: string; at: number };
  /** With `--vpn`, the file that holds the first profile. */
  profilePath?: string;
}

/** A DNS query of a device, and what came of it. */
export interface Lookup {
  /** Epoch milliseconds. */
  at: number;
  name: string;
  type: string;
  result: 'found' | 'unknown' | 'failed' | 'unsupported';
  answers: string[];
  ms: number;
  /** The server that the device chose, where that was not Tapline. */
  server?: string;
  /** The first three say why the answer is a stand-in address. */
  note?: 'rule' | 'override' | 'upstream' | 'withheld' | 'too-many';
}

/** A host that passes undecrypted for a device, since the device refused its certificate. */
export interface PassedHost {
  host: string;
  message: string;
  hint: string;
}

/** The latest of each, newest first. */
export interface VpnActivity {
  lookups: Lookup[];
  passed: PassedHost[];
  quic: { host: string; count: number }[];
}

export interface VpnProfile {
  /** A wg-quick file, with the device's private key in it. */
  text: string;
  fileName: string;
  /** The QR code of `text`: an SVG path in a square of `size` modules. */
  qr: { size: number; path: string };
}

export const MAX_DEVICE_NAME = 60;

const id = z.string();
const name = z
  .string()
  .trim()
  .min(1, 'a device needs a name')
  .max(MAX_DEVICE_NAME, `a name has at most ${MAX_DEVICE_NAME} characters`)
  .regex(/^\P{Cc}*$/u, 'a name is one line of text');

export const vpnApi = {
  'vpn.state': call(z.void()).returns<VpnState>(),
  /** Changes what is given, and saves it. If the port cannot be had, nothing changes. */
  'vpn.configure': call(
    z.object({ on: z.boolean().optional(), port: vpnPort.optional(), host: vpnHost.optional() }),
  ).returns<VpnState>(),
  /** Makes a profile, which is that device's approval, and gives its id. */
  'vpn.add': call(z.object({ name })).returns<string>(),
  'vpn.rename': call(z.object({ id, name })).returns(),
  /** Deletes a profile's keys, and resets its device's connections. */
  'vpn.revoke': call(z.object({ id })).returns(),
  'vpn.profile': call(z.object({ id })).returns<VpnProfile>(),
  /** Writes the wg-quick file, which only the user can read. */
  'vpn.saveProfile': call(z.object({ id, path: z.string().min(1) })).returns(),
  'vpn.activity': call(z.object({ id })).returns<VpnActivity>(),
  /** Decrypts a passed host again, or all of them. */
  'vpn.retry': call(z.object({ id, host: z.string().optional() })).returns(),
};

export interface VpnEvents {
  /** Also announced when a device's activity has changed. */
  'vpn.changed': VpnState;
}
