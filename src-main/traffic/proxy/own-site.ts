import { isIP } from 'node:net';
import { EMULATOR_HOST, OWN_HOST } from '../../../src-shared/api/devices.ts';
import type { Endpoint } from '../../../src-shared/model/index.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import type { Destination } from '../../exchange/request.ts';
import { isThisComputer } from '../../net/sockets/client-addresses.ts';
import { isLoopback, isOwnAddress } from '../../net/sockets/own-addresses.ts';

export { OWN_HOST };

export const TEST_URL = `https://${OWN_HOST}/hello`;

export const OWN_SITE: Destination = { scheme: 'http', host: OWN_HOST, port: 80 };

/**
 * Whether a client asks for the set-up page: by the proxy's own name or, as a device does once its proxy is set, by
 * the address at which it reaches the proxy. The proxy's loopback address is not that, but a loop.
 */
export function isOwnSite(client: LiveConnection, { host, port }: Endpoint): boolean {
  if (host.length === OWN_HOST.length && host.toLowerCase() === OWN_HOST) return true;
  if (port !== client.record.local?.port || !isIP(host) || isLoopback(host)) return false;
  return isThisComputer(client.address) ? host === EMULATOR_HOST : isOwnAddress(host);
}
