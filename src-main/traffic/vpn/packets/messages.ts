// What the packet worker and the proxy's thread tell each other.
import type { MessagePort } from 'node:worker_threads';
import type { VpnDevice } from '../../../../src-shared/api/vpn.ts';
import type { Endpoint } from '../../../../src-shared/model/index.ts';
import type { Remote } from '../../../wire/wireguard/messages.ts';

/** A device as the worker knows it. Keys are in base64. */
export interface PeerConfig {
  id: string;
  slot: number;
  ownPrivateKey: string;
  publicKey: string;
  presharedKey: string;
  /** Where it was last heard from, in an earlier run. */
  remote?: Remote;
}

export interface PeerStatus extends Omit<VpnDevice, 'id' | 'name' | 'address' | 'reached' | 'remote'> {
  remote?: Remote;
}

/** The two ends of a UDP flow or a TCP connection. */
export interface Ends {
  device: Endpoint;
  target: Endpoint;
}

export type StreamCommand =
  | { type: 'accept' | 'unreachable' | 'end' | 'close' | 'reset'; stream: number }
  | { type: 'write'; stream: number; bytes: Uint8Array }
  | { type: 'consume'; stream: number; count: number };

export type Command =
  StreamCommand | { type: 'answer'; peer: string; ends: Ends; bytes: Uint8Array } | { type: 'stop' };

export type StreamReport =
  | { type: 'open' | 'end'; stream: number }
  | { type: 'data'; stream: number; bytes: Uint8Array }
  | { type: 'room'; stream: number; count: number }
  | { type: 'closed'; stream: number; fault?: 'reset' | 'timeout' };

export type PeerReport =
  | { type: 'query'; peer: string; ends: Ends; bytes: Uint8Array }
  /** Another DNS server has answered the device. */
  | { type: 'reply'; peer: string; server: string; ms: number; bytes: Uint8Array }
  | { type: 'quic'; peer: string; target: Endpoint }
  | { type: 'status'; peer: string; status: PeerStatus };

export type Report =
  | StreamReport
  | PeerReport
  | { type: 'syn'; peer: string; stream: number; ends: Ends }
  | { type: 'stranger'; address: string };

/** Credit for a stream is passed on in amounts of at least this, so that small messages cost none. */
export const CREDIT_STEP = 16 * 1024;

/** The chunks in memory of their own, which can move to another thread. */
export function movable(chunks: readonly Uint8Array[]): Uint8Array {
  const bytes = Buffer.allocUnsafeSlow(chunks.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, at);
    at += chunk.length;
  }
  return bytes;
}

/** Posts messages together. The `bytes` of each must be `movable`. */
export function postBatch(port: MessagePort, batch: (Command | Report)[]): void {
  const moved = batch.flatMap((message) => ('bytes' in message ? [message.bytes.buffer as ArrayBuffer] : []));
  if (batch.length) port.postMessage(batch, moved);
}
