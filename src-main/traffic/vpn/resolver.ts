import { isIP } from 'node:net';
import { networkInterfaces } from 'node:os';
import { setTimeout as delay } from 'node:timers/promises';
import { OWN_HOST } from '../../../src-shared/api/devices.ts';
import type { Lookup } from '../../../src-shared/api/vpn.ts';
import { codeOf } from '../../../src-shared/user-error.ts';
import { now, round } from '../../base/clock.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import { resolveHost } from '../../net/sockets/tcp.ts';
import { type DnsQuery, type DnsResult, readReply, writeReply } from '../../wire/dns/messages.ts';
import { isRoutable, parseAddress } from '../../wire/ip/address.ts';
import { standInConnect } from '../proxy/handshake-failure.ts';
import type { Relay } from '../proxy/relay.ts';
import { forwardQuery } from './forward-query.ts';
import type { Names, Resolution } from './names.ts';
import { GATEWAY } from './packets/addresses.ts';

/** Short, so that a device soon sees a new rule or override. */
const KEEP_SECONDS = 10;
/** Queries of one device that may be under way. More fail at once. */
const MAX_PENDING = 128;
const MAX_ADDRESSES = 64;
/** How long a name that need not resolve here is given to, so that mocks work offline. */
const PATIENCE_MS = 500;
/** Their records advertise HTTP/3 and encrypted hellos, which would hide the traffic or its name. */
const WITHHELD = new Set(['HTTPS', 'SVCB']);
const HOST_NAME = /^[\w-]+(?:\.[\w-]+)*$/;
/** The system's resolver would read `2130706433` or `0x7f.1` as an address. */
const NUMERIC = /(?:^|\.)(?:\d+|0x[\da-f]*)$/;

interface Found {
  result: DnsResult;
  addresses: string[];
  /** Why the address is a stand-in. */
  standIn?: Lookup['note'];
}

export const isRoutableAddress = (address: string): boolean => isRoutable(parseAddress(address));

/** The tunnel has IPv6 even where this computer has none, and a device would try it first and fail each time. */
function withoutDeadEnds(addresses: string[]): string[] {
  const ipv4 = addresses.filter((address) => isIP(address) === 4);
  if (!ipv4.length || ipv4.length === addresses.length) return addresses;
  const own = Object.values(networkInterfaces()).flat();
  return own.some((one) => one?.family === 'IPv6' && isRoutableAddress(one.address)) ? addresses : ipv4;
}

/** One device's DNS server. Addresses come from this computer's resolver, so its hosts file and VPNs apply. */
export class Resolver {
  /** A device asks for A and AAAA together, and one lookup answers both. */
  readonly #finding = new Map<string, Promise<Found>>();
  #pending = 0;

  constructor(
    private readonly relay: Relay,
    private readonly names: Names,
    private readonly record: (lookup: Lookup) => void,
  ) {}

  async answer(query: DnsQuery): Promise<Buffer> {
    const began = now();
    const [reply, note] = await this.#reply(query);
    const { name, type } = query;
    const { result = 'failed', answers = [] } = readReply(reply) ?? {};
    this.record({ at: Date.now(), name, type, result, answers, ms: round(now() - began), note });
    return reply;
  }

  /** Learns from the reply of another server, which the device asked by its address. */
  overhear(bytes: Buffer, server: string, ms: number): void {
    const reply = readReply(bytes);
    if (!reply) return;
    const { addresses, ...lookup } = reply;
    const resolution = { name: reply.name, time: { began: now() - ms, ended: now() } };
    if (HOST_NAME.test(reply.name) && !NUMERIC.test(reply.name))
      for (const address of addresses) this.names.set(address, resolution);
    this.record({ ...lookup, at: Date.now(), ms: round(ms), server });
  }

  async #reply(query: DnsQuery): Promise<[Buffer, Lookup['note']?]> {
    const { name, type } = query;
    if (!query.ordinary) return [writeReply(query, 'unsupported')];
    if (WITHHELD.has(type)) return [writeReply(query, 'found'), 'withheld'];
    if (this.#pending >= MAX_PENDING) return [writeReply(query, 'failed'), 'too-many'];
    this.#pending++;
    try {
      if (type !== 'A' && type !== 'AAAA') return [(await forwardQuery(query.bytes)) ?? writeReply(query, 'failed')];
      const finding = this.#finding.get(name) ?? this.#resolve(name).finally(() => this.#finding.delete(name));
      this.#finding.set(name, finding);
      const { result, addresses, standIn } = await finding;
      const wanted = addresses.filter((address) => isIP(address) === (type === 'A' ? 4 : 6)).slice(0, MAX_ADDRESSES);
      return [writeReply(query, result, wanted.map(parseAddress), KEEP_SECONDS), wanted.length ? standIn : undefined];
    } finally {
      this.#pending--;
    }
  }

  async #resolve(name: string): Promise<Found> {
    if (name === OWN_HOST) return { result: 'found', addresses: [GATEWAY.v4] };
    if (!HOST_NAME.test(name) || NUMERIC.test(name)) return { result: 'unknown', addresses: [] };
    const began = now();
    const found = await this.#find(name);
    const resolution: Resolution = { name, standIn: Boolean(found.standIn), time: { began, ended: now() } };
    if (found.standIn) found.addresses = [this.names.standInFor(name)];
    for (const address of found.addresses) this.names.set(address, resolution);
    return found;
  }

  async #find(name: string): Promise<Found> {
    const { dialer } = this.relay;
    const standIn = (why: Lookup['note']): Found => ({ result: 'found', addresses: [], standIn: why });
    if ([443, 80].some((port) => dialer.overrideFor({ host: name, port }))) return standIn('override');
    const real = resolveHost(name, dialer.network.lookup).then(
      (addresses): Found => ({ result: 'found', addresses: withoutDeadEnds(addresses) }),
      (error: unknown): Found => {
        const missing = ['ENOTFOUND', 'ENODATA'].includes(codeOf(ExchangeError.from(error).details.cause) ?? '');
        return { result: missing ? 'unknown' : 'failed', addresses: [] };
      },
    );
    const why = /(?:^|\.)localhost$/.test(name) ? undefined : await this.#whyNeedless(name);
    if (!why) return real;
    const soon = await Promise.race([real, delay(PATIENCE_MS, undefined, { ref: false })]);
    const usable = why === 'rule' ? soon?.addresses.some(isRoutableAddress) : soon?.addresses.length;
    return soon && usable ? soon : standIn(why);
  }

  /** Why a name can be served even if this computer cannot resolve it. */
  async #whyNeedless(name: string): Promise<Lookup['note']> {
    const { rules, dialer } = this.relay;
    if (rules.mayAnswer(standInConnect(name))) return 'rule';
    try {
      const routes = await dialer.network.router?.({ scheme: 'https', host: name, port: 443 });
      return routes?.some((route) => route !== 'DIRECT') ? 'upstream' : undefined;
    } catch {
      // The connection meets the same fault in the PAC file, and its row reports it.
      return undefined;
    }
  }
}
