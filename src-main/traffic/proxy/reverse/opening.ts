import { formatAuthority } from '../../../../src-shared/model/index.ts';
import type { LiveConnection } from '../../../exchange/live-connection.ts';
import { Dial } from '../../../net/origins/dial.ts';
import type { ClientHello } from '../../../wire/tls/client-hello.ts';
import { handshakeFailed, standInConnect } from '../handshake-failure.ts';
import { acceptTls, chooseProtocol } from '../intercept.ts';
import { LOOPBACK } from '../listener.ts';
import type { Relay } from '../relay.ts';
import { type Opening, sniff } from '../sniff.ts';
import type { Target } from './target.ts';

export interface ReverseOpening extends Opening {
  hello?: ClientHello;
  /** The connection on which the target chose the protocol. */
  dial?: Dial;
}

/** Dials an `https` target with a client's offer of HTTP/2, unless a rule may answer for it. */
function dialEarly(relay: Relay, client: LiveConnection, hello: ClientHello, target: Target): Dial | undefined {
  const { destination } = target;
  if (destination.scheme !== 'https' || !hello.alpn.includes('h2')) return undefined;
  if (relay.rules.mayAnswer(standInConnect(formatAuthority(destination)))) return undefined;
  const options = { alpn: ['h2', 'http/1.1'], hello };
  const dial = new Dial(relay.dialer, destination, options).secure(destination, options);
  client.onClose(() => dial.connection.uses === 0 && dial.connection.close('client'));
  return dial;
}

/**
 * Finds the protocol of a reverse listener's client. One that was given an `https` base URL is first shown a
 * certificate from the CA, and gets HTTP/2 if `target` chose that, or if it offers nothing else.
 */
export async function openingOf(relay: Relay, client: LiveConnection, target?: Target): Promise<ReverseOpening> {
  const opening = await sniff(client, []);
  if (opening.protocol.name !== 'tls') return opening;
  const { hello } = opening.protocol;
  const { servername, alpn, offer } = hello;
  const host = servername ?? client.record.local?.host ?? LOOPBACK;
  client.record.tls = { servername, alpnOffered: alpn, offer };
  client.socket.unshift(opening.taken);
  const dial = target && dialEarly(relay, client, hello, target);
  const http2 = dial && (await chooseProtocol(hello, dial)) === 'h2';
  if (client.closed) return { ...opening, protocol: { name: 'none' } };
  const protocol = http2 ? 'h2' : ['http/1.1', 'h2'].find((name) => alpn.includes(name));
  try {
    const context = relay.authority.contextFor(host, false, hello);
    await acceptTls(client, { context, protocol, prepare: relay.dialer.logKeys });
  } catch (error) {
    const listener = formatAuthority({ host, port: client.record.local?.port ?? 443 });
    if (client.record.closedBy !== 'tapline') handshakeFailed(relay, client, standInConnect(listener), error);
    throw error;
  }
  return { ...(await sniff(client, [])), hello, dial };
}
