import { isIP, type LookupFunction } from 'node:net';
import type { Endpoint } from '../../../src-shared/model/index.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import { isOwnAddress } from './own-addresses.ts';
import { resolveHost } from './tcp.ts';

export interface OwnPorts {
  api: ReadonlySet<number>;
  proxy: ReadonlySet<number>;
}

/** Throws if dialling these addresses would reach Tapline's own API, or its own proxy. */
export function refuseOwnPorts(own: OwnPorts, addresses: readonly string[], port: number): void {
  const api = own.api.has(port);
  if ((!api && !own.proxy.has(port)) || !addresses.some(isOwnAddress)) return;
  if (api) throw new ExchangeError('refused', 'tapline', "Tapline's own API cannot be reached through its proxy.");
  throw new ExchangeError(
    'loop',
    'tapline',
    `This request would loop: port ${port} on this computer is Tapline's own proxy.`,
    {
      hint: 'Ask for the server that you mean to reach, and give this address only as the proxy. A reverse listener is reached without the proxy.',
    },
  );
}

/**
 * `refuseOwnPorts`, for a destination that an upstream proxy will dial, which may be running on this computer. Its name is
 * looked up only if the port is one of Tapline's own, and need not resolve.
 */
export async function refuseOwnPortsViaProxy(
  own: OwnPorts,
  { host, port }: Endpoint,
  lookup?: LookupFunction,
): Promise<void> {
  if (!own.api.has(port) && !own.proxy.has(port)) return;
  if (/(?:^|\.)localhost\.?$/i.test(host)) refuseOwnPorts(own, ['127.0.0.1'], port);
  refuseOwnPorts(own, isIP(host) ? [host] : await resolveHost(host, lookup).catch(() => []), port);
}
