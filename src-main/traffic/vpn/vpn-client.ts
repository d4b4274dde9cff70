import type { Lookup } from '../../../src-shared/api/vpn.ts';
import { asBuffer } from '../../wire/content/codings.ts';
import { fitDatagram, readQuery } from '../../wire/dns/messages.ts';
import type { Relay } from '../proxy/relay.ts';
import { Names } from './names.ts';
import { RateLimit } from './packets/rate-limit.ts';
import { Resolver } from './resolver.ts';
import { type StreamContext, serveStream } from './serve-stream.ts';
import type { VpnStream } from './vpn-stream.ts';

const FAILURE_ROWS_A_SECOND = 20;

/** Serves the streams and the DNS queries of one device behind the VPN. */
export class VpnClient {
  readonly #context: StreamContext;

  constructor(relay: Relay, exempt: StreamContext['exempt'], record: (lookup: Lookup) => void) {
    const names = new Names();
    const resolver = new Resolver(relay, names, record);
    this.#context = { relay, names, resolver, exempt, failures: new RateLimit(FAILURE_ROWS_A_SECOND) };
  }

  serve(stream: VpnStream): void {
    serveStream(this.#context, stream).catch(() => stream.resetAndDestroy());
  }

  /** The datagram that answers one sent to our DNS server, unless that was no query. */
  async answer(bytes: Uint8Array): Promise<Buffer | undefined> {
    const query = readQuery(asBuffer(bytes));
    return query && fitDatagram(query, await this.#context.resolver.answer(query));
  }

  overhear(reply: Uint8Array, server: string, ms: number): void {
    this.#context.resolver.overhear(asBuffer(reply), server, ms);
  }

  /** The name that the device knows an address by, or else the address. */
  nameOf(address: string): string {
    return this.#context.names.get(address)?.name ?? address;
  }
}
