import type { LookupFunction } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { matchesHost } from '../../../src-shared/host-pattern.ts';
import { type Endpoint, formatAuthority, headerValue, type RequestHead } from '../../../src-shared/model/index.ts';
import { now } from '../../base/clock.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import { WAITS } from '../../exchange/limits.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import type { Dial } from '../../net/origins/dial.ts';
import type { OriginPool } from '../../net/origins/pool.ts';
import { toOriginForm } from '../../wire/http1/origin-form.ts';
import type { ClientHello } from '../../wire/tls/client-hello.ts';
import { EarlyDial } from './early-dial.ts';
import { handshakeFailed, recordHandshake } from './handshake-failure.ts';
import { Http1Server } from './http1-server.ts';
import { serveHttp2 } from './http2-server.ts';
import type { Ingress } from './ingress.ts';
import { acceptTls, chooseProtocol } from './intercept.ts';
import { passUnread } from './opaque.ts';
import { OWN_HOST } from './own-site.ts';
import { poolFor, type Relay } from './relay.ts';
import { type Opening, sniff } from './sniff.ts';

/** A client that leaves this soon after its handshake, with nothing said, has probably refused the certificate. */
const REFUSAL_MS = 500;

const LOGIN_REMOVED = 'Proxy-Authorization was removed, since it repeated the password that the client gave Tapline.';

/** What a tunnel that did not come through the proxy's port brings with it. */
export interface TunnelOptions {
  /** A dial to the target that has already begun. */
  dial?: Dial;
  /** Resolves the names that the tunnel's requests go to. A DNS override still comes first. */
  lookup?: LookupFunction;
  /** Whether TLS to this host passes undecrypted, whatever the settings say. */
  exempt?(named: Endpoint): boolean;
  /** The host that a hello with no server name is after, where the target's name is only a guess. */
  unnamedHost?: string;
}

interface Tunnel extends TunnelOptions {
  relay: Relay;
  client: LiveConnection;
  connect: RequestHead;
  early: EarlyDial;
}

/** Serves what a tunnel turned out to carry, in the clear or inside the TLS that was just accepted. */
function serve({ relay, client, connect, early }: Tunnel, origins: OriginPool, { protocol, taken }: Opening): void {
  const { destination } = early;
  const login = headerValue(connect.headers, 'proxy-authorization');
  const ingress: Ingress = {
    scheme: destination.scheme,
    authority: connect.authority,
    origins,
    // Dart repeats the proxy's password in every request inside the tunnel, where the origin would get it.
    route: ({ head, absolute }) =>
      login && !absolute && head.method !== 'CONNECT' && headerValue(head.headers, 'proxy-authorization') === login
        ? { head: toOriginForm(head), destination, change: LOGIN_REMOVED }
        : { head, destination },
  };
  const { tls } = client.record;
  if (protocol.name === 'http1' && tls?.alpn !== 'h2') new Http1Server(relay, client, ingress, [taken]);
  else if (protocol.name === 'http2' && (!tls || tls.alpn === 'h2')) serveHttp2(relay, client, ingress, taken);
  else if (protocol.name === 'none' || tls?.alpn === 'h2') client.close('client');
  else void passUnread(relay, client, { connect, destination, origins, taken, encrypted: protocol.name === 'tls' });
}

function isDecrypted({ relay, exempt }: Tunnel, named: Endpoint, target: Endpoint): boolean {
  const names = [named, target];
  if (names.some(({ host }) => host === OWN_HOST)) return true;
  const { decrypt, decryptHosts } = relay.core.settings.proxy;
  const listed = decryptHosts.some((pattern) => names.some((name) => matchesHost(pattern, name)));
  return listed === (decrypt === 'only') && !exempt?.(named);
}

async function intercept(tunnel: Tunnel, hello: ClientHello, named: Endpoint): Promise<void> {
  const { relay, client, connect, early } = tunnel;
  client.record.tls = { servername: hello.servername, alpnOffered: hello.alpn, offer: hello.offer };
  const rule = relay.rules.breaksHandshake(connect, client);
  if (rule) {
    recordHandshake(
      relay,
      client,
      connect,
      new ExchangeError('rule-failed', 'tapline', 'A rule broke off the TLS handshake.', { phase: 'tls' }),
      rule,
    );
    return client.reset('tapline');
  }
  const { host, port } = early.destination;
  const options = { alpn: hello.alpn, hello, tunnel: true, lookup: tunnel.lookup };
  early.secure({ scheme: 'https', host, port, servername: named.host === host ? undefined : named.host }, options);
  const protocol = await chooseProtocol(hello, early.dial);
  if (client.closed) return;
  const alpn = hello.alpn.filter((name) => name !== 'h2' || protocol === 'h2');
  const origins = early.giveTo(poolFor(relay, client, { ...options, alpn }));

  const legacy = relay.core.settings.proxy.legacyTlsHosts.some((pattern) => matchesHost(pattern, named));
  try {
    await acceptTls(client, {
      context: relay.authority.contextFor(named.host, legacy, hello),
      protocol,
      prepare: relay.dialer.logKeys,
    });
  } catch (error) {
    if (client.record.closedBy !== 'tapline') handshakeFailed(relay, client, connect, error);
    return client.destroy('tapline');
  }
  const accepted = now();
  const http = protocol === 'h2' || protocol === 'http/1.1';
  const opening = await sniff(client, [], early.trigger(http));
  if (opening.protocol.name === 'none') {
    const refused = client.record.closedBy === 'client' && now() - accepted < REFUSAL_MS;
    // A client that announced no HTTP, by ALPN or by a User-Agent, may have closed its side only to listen.
    const speaks = !http && !client.record.userAgent && !client.closed && early.speaksAfterEnd();
    if (refused && !(await Promise.race([speaks, sleep(WAITS.silence, false, { ref: false })])))
      handshakeFailed(relay, client, connect);
    if (await speaks) opening.protocol = { name: 'other' };
  }
  serve(tunnel, origins, opening);
}

/**
 * Serves a client that has been told its tunnel to `target` is open. `asked` is its CONNECT, or one that stands for
 * its SOCKS request, and `taken` is what it sent without waiting.
 */
export async function serveTunnel(
  relay: Relay,
  client: LiveConnection,
  asked: RequestHead,
  target: Endpoint,
  taken: readonly Buffer[],
  given: TunnelOptions = {},
): Promise<void> {
  client.record.authority = formatAuthority(target);
  client.record.protocol = undefined;
  const early = new EarlyDial(relay.dialer, client, { scheme: 'http', ...target }, given);
  if (target.host !== OWN_HOST && !relay.rules.mayAnswer(asked)) early.start();
  const opening = await sniff(client, taken, early.trigger(false));
  // A client may close its side at once and only listen, as `nc` does with no input.
  if (opening.protocol.name === 'none' && !client.closed && (await early.speaksAfterEnd()))
    opening.protocol = { name: 'other' };
  const { protocol } = opening;
  const tunnel: Tunnel = { ...given, relay, client, connect: asked, early };

  if (protocol.name === 'tls') {
    const named = { host: protocol.hello.servername ?? given.unnamedHost ?? target.host, port: target.port };
    tunnel.connect = { ...asked, scheme: 'https', authority: formatAuthority(named) };
    if (isDecrypted(tunnel, named, target) && !client.peerEnded) {
      client.socket.unshift(opening.taken);
      return intercept(tunnel, protocol.hello, named);
    }
  }
  const options = { alpn: [], tunnel: true, lookup: given.lookup, cleartextHttp2: protocol.name === 'http2' };
  serve(tunnel, early.giveTo(poolFor(relay, client, options)), opening);
}
