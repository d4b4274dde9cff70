import { BlockList, isIP } from 'node:net';
import { isHostPattern, matchesHost } from '../../../src-shared/host-pattern.ts';
import type { Endpoint } from '../../../src-shared/model/index.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import { familyOf } from '../sockets/own-addresses.ts';
import type { Router } from './route.ts';

const entriesOf = (list: string): string[] => list.match(/[^\s,;]+/g) ?? [];

/** Throws a `UserError` if a `no_proxy` list has an entry that could match no host. */
export function checkBypass(list: string): void {
  const isRange = (entry: string): boolean => isIP(/^\[?([^/\]]*)\]?\/\d+$/.exec(entry)?.[1] ?? '') !== 0;
  const bad = entriesOf(list).find(
    (entry) => entry !== '<local>' && !isRange(entry) && !isHostPattern(entry.replace(/^\./, '')),
  );
  if (bad) throw new UserError(`"${bad.slice(0, 100)}" is not a domain, an address or a CIDR range.`, 'bad-bypass');
}

function matcherOf(entry: string): (endpoint: Endpoint) => boolean {
  const [, address = '', bits] = /^\[?([^/\]]*)\]?(?:\/(\d+))?$/.exec(entry) ?? [];
  if (isIP(address)) {
    const range = new BlockList();
    const width = isIP(address) === 6 ? 128 : 32;
    range.addSubnet(address, Math.min(Number(bits ?? width), width), familyOf(address));
    return ({ host }) => isIP(host) !== 0 && range.check(host, familyOf(host));
  }
  if (entry === '<local>') return ({ host }) => !/[.:]/.test(host);
  const domain = entry.replace(/^\*?\./, '').replace(/\.$/, '');
  return (endpoint) => matchesHost(domain, endpoint) || matchesHost(`*.${domain}`, endpoint);
}

/** Goes direct for the hosts of a `no_proxy` list: domains with their subdomains, ports, addresses and CIDR ranges. */
export function bypassing(list: string, router: Router): Router {
  const matchers = entriesOf(list).map(matcherOf);
  return (destination) => (matchers.some((matches) => matches(destination)) ? undefined : router(destination));
}
