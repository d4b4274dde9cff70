import { z } from 'zod';
import { type ReverseListener, reverseListener } from '../settings/devices.ts';
import { call } from './call.ts';
import { exchangeId } from './traffic.ts';

export interface ReverseState extends ReverseListener {
  /** False for one that a flag added, which lasts for this run. */
  saved: boolean;
  /** As `http://127.0.0.1:9000`. Absent when there is a `problem`. */
  url?: string;
  problem?: string;
}

export interface ProxyState {
  /** The port in use or, with a `problem`, the one that was wanted. */
  port: number;
  /** As `http://127.0.0.1:8888`. Absent while not listening. */
  url?: string;
  /** Whether it listens on the network as well as on loopback. */
  lan: boolean;
  problem?: { code: string; message: string; freePort?: number };
  /** An HTTPS URL that the proxy answers itself, for a first request that needs no network. */
  testUrl: string;
  caPath: string;
  reverse: ReverseState[];
}

export const proxyApi = {
  'proxy.state': call(z.void()).returns<ProxyState>(),
  /** Moves the proxy to another port, and saves the choice. If that port cannot be had, the old one stays. */
  'proxy.listen': call(z.object({ port: z.number().int().min(0).max(65535) })).returns<ProxyState>(),
  /** Opens the proxy and the reverse listeners to the network, or closes them to it, and saves the choice. */
  'proxy.setLan': call(z.object({ on: z.boolean() })).returns<ProxyState>(),
  /** Opens a reverse listener and saves it. Port 0 picks a free one. */
  'proxy.addReverse': call(reverseListener).returns<ProxyState>(),
  'proxy.removeReverse': call(z.object({ port: z.number() })).returns<ProxyState>(),
  /** Sends a message into an open WebSocket of the live capture. */
  'proxy.sendMessage': call(
    z.object({
      id: exchangeId,
      to: z.enum(['client', 'origin']),
      data: z.union([z.string(), z.instanceof(Uint8Array)]),
    }),
  ).returns(),
};

export interface ProxyEvents {
  'proxy.changed': ProxyState;
}
