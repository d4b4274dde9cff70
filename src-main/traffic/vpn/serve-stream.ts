import { isIP, type LookupFunction } from 'node:net';
import { pipeline } from 'node:stream/promises';
import { EMULATOR_HOST, OWN_HOST } from '../../../src-shared/api/devices.ts';
import { type Endpoint, formatAuthority, type RequestHead } from '../../../src-shared/model/index.ts';
import { round } from '../../base/clock.ts';
import { LiveConnection } from '../../exchange/live-connection.ts';
import { LiveExchange } from '../../exchange/live-exchange.ts';
import { Dial } from '../../net/origins/dial.ts';
import { resolveHost } from '../../net/sockets/tcp.ts';
import { DNS_PORT, framed, readQuery, unframed } from '../../wire/dns/messages.ts';
import { standInConnect } from '../proxy/handshake-failure.ts';
import type { Relay } from '../proxy/relay.ts';
import { serveTunnel } from '../proxy/tunnel.ts';
import { type Names, type Resolution, takeTime } from './names.ts';
import { isGateway, isInTunnel } from './packets/addresses.ts';
import type { RateLimit } from './packets/rate-limit.ts';
import { isRoutableAddress, type Resolver } from './resolver.ts';
import type { VpnStream } from './vpn-stream.ts';

const DNS_IDLE_MS = 30_000;

/** What the streams of one device are served with. */
export interface StreamContext {
  relay: Relay;
  names: Names;
  resolver: Resolver;
  /** Limits the rows for connections that failed, which a port scan would make by the thousand. */
  failures: RateLimit;
  /** Whether TLS to this host is to pass undecrypted for this device. */
  exempt(named: Endpoint): boolean;
}

function serveDns(stream: VpnStream, resolver: Resolver): void {
  async function* replies(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    for await (const bytes of unframed(source)) {
      const query = readQuery(bytes);
      if (!query) return;
      yield framed(await resolver.answer(query));
    }
  }
  stream.setTimeout(DNS_IDLE_MS, () => stream.destroy()).accept();
  pipeline(replies(stream.iterator({ destroyOnReturn: false })), stream)
    .catch(() => {})
    .finally(() => stream.destroy());
}

/**
 * Keeps a stream's name at the address that the device chose. A second lookup could give another, such as loopback.
 * The name behind a stand-in has no address yet, and may not be given one of those.
 */
function pinnedLookup({ dialer }: Relay, address: string, resolution: Resolution | undefined): LookupFunction {
  async function resolve(host: string): Promise<string[]> {
    if (host !== resolution?.name) return resolveHost(host, dialer.network.lookup);
    return resolution.standIn ? (await resolveHost(host, dialer.network.lookup)).filter(isRoutableAddress) : [address];
  }
  return (host, _options, done) =>
    void resolve(host).then(
      (addresses) =>
        done(
          null,
          addresses.map((one) => ({ address: one, family: isIP(one) })),
        ),
      (error: Error) => done(error.cause instanceof Error ? error.cause : error, []),
    );
}

/** Shows the device's own lookup as the connection's DNS phase, in place of the pinned one, which took no time. */
function showLookup({ record, began }: LiveConnection, time: Resolution['time']): void {
  if (time) record.timings.dns = [round(time.began - began), round(time.ended - time.began)];
  else delete record.timings.dns;
}

function recordFailure(relay: Relay, client: LiveConnection, request: RequestHead, { error, connection }: Dial): void {
  if (!error) return;
  relay.devices.handshakes.fold(client, request.authority, error, () => {
    const live = new LiveExchange(relay.recorder, { request, source: 'proxy', kind: 'tunnel', client });
    live.takeOrigin(connection);
    return live;
  });
}

/** Where a stream leads, or nothing if it is to be refused. */
function targetOf({ relay, names }: StreamContext, { localAddress, localPort: port }: VpnStream): Endpoint | undefined {
  if (isGateway(localAddress)) return port === 80 || port === 443 ? { host: OWN_HOST, port } : undefined;
  // Requests for the emulator's address would be sent to this computer's loopback.
  const mapped = localAddress === EMULATOR_HOST && relay.core.settings.devices.mapEmulatorHost;
  if (!port || mapped || isInTunnel(localAddress)) return undefined;
  return { host: names.get(localAddress)?.name ?? localAddress, port };
}

/** Answers a device's SYN as its origin does, and then serves the stream as a tunnel. */
export async function serveStream(context: StreamContext, stream: VpnStream): Promise<void> {
  const { relay, names, exempt } = context;
  const { localAddress: address } = stream;
  if (isGateway(address) && stream.localPort === DNS_PORT) return serveDns(stream, context.resolver);
  const target = targetOf(context, stream);
  if (!target) return void stream.resetAndDestroy();

  const client = new LiveConnection(relay.recorder, 'client');
  client.adopt(stream);
  const connect: RequestHead = {
    ...standInConnect(formatAuthority(target), 'VPN'),
    scheme: target.port === 80 ? 'http' : 'https',
  };
  const resolution = names.get(address);
  const time = takeTime(resolution);
  const lookup = pinnedLookup(relay, address, resolution);
  const dials = target.host !== OWN_HOST && !relay.rules.mayAnswer(connect);
  const options = { alpn: [], tunnel: true, lookup };
  const dial = dials ? new Dial(relay.dialer, { scheme: 'http', ...target }, options) : undefined;
  const stopWatching = client.onClose(() => dial?.connection.destroy('client'));
  await dial?.settled;
  if (client.closed) return;
  if (dial && !resolution?.standIn) showLookup(dial.connection, time);
  if (dial?.error) {
    if (context.failures.allows()) recordFailure(relay, client, connect, dial);
    if (['connect-unreachable', 'connect-timeout'].includes(dial.error.code)) stream.unreachable();
    return client.reset(dial.error.side);
  }
  // A device may also go by an address that it once looked up, and then it expects a certificate for the address.
  const unnamedHost = resolution && !resolution.standIn && !time ? address : undefined;
  stream.once('connect', () => {
    stopWatching();
    serveTunnel(relay, client, connect, target, [], { dial, lookup, exempt, unnamedHost }).catch(() =>
      client.reset('tapline'),
    );
  });
  stream.accept();
}
