import { BlockList, isIP } from 'node:net';
import { matchesHost } from '../../../src-shared/host-pattern.ts';
import type { Endpoint } from '../../../src-shared/model/index.ts';
import { familyOf } from '../sockets/own-addresses.ts';
import type { Router } from './route.ts';

function matcherOf(entry: string): (endpoint: Endpoint) => boolean {
  const [, address = '', bits] = /^\[?([^/\]]*)\]?(?:\/(\d+))?$/.exec(entry) ?? [];
  if (isIP(address)) {
    const range = new BlockList();
    const width = isIP(address) === 6 ? 128 : 32;
    range.addSubnet(address, Math.min(Number(bits ?? width), width), familyOf(address));
    return ({ host }) => isIP(host) !== 0 && range.check(host, familyOf(host));
  }
  const domain = entry.replace(/^\*?\./, '').replace(/\.$/, '');
  return (endpoint) => matchesHost(domain, endpoint) || matchesHost(`*.${domain}`, endpoint);
}

/** Goes direct for the hosts of a `no_proxy` list: domains with their subdomains, ports, addresses and CIDR ranges. */
export function bypassing(list: string, router: Router): Router {
  const matchers = list.match(/[^\s,;]+/g)?.map(matcherOf) ?? [];
  return (destination) => (matchers.some((matches) => matches(destination)) ? undefined : router(destination));
}
