import { Readable } from 'node:stream';
import type { ImportedExchange } from '../foreign/assemble.ts';
import type { Warn } from '../importer.ts';
import { amountOf, countOf, flagOf, instantOf } from '../input/loose.ts';
import { asUtf8, peek } from '../input/source.ts';
import { childOf, type XmlElement, xmlElements } from '../input/xml-elements.ts';

/** What `N_m.xml` says of a session. */
export interface Metadata
  extends Pick<ImportedExchange, 'durations' | 'starts' | 'duration' | 'comment' | 'reused' | 'client' | 'origin'> {
  startedAt?: number;
  /** Bytes of the response's body on the wire. */
  transferred?: number;
  tunnelled: { sent?: number; received?: number };
  /** The state that the session was in when it was broken off. */
  abortedWhen?: string;
}

async function sessionIn(member: Buffer | undefined, warn: Warn): Promise<XmlElement | undefined> {
  if (!member) return undefined;
  const { chunks } = await asUtf8(await peek(Readable.from([member])));
  try {
    for await (const session of xmlElements(chunks, 'Session', () => {})) return session;
  } catch {
    warn('The timings of some sessions are damaged, and were left out.');
  }
  return undefined;
}

export async function readMetadata(member: Buffer | undefined, warn: Warn): Promise<Metadata> {
  const session = await sessionIn(member, warn);
  const timers = childOf(session, 'SessionTimers')?.attributes ?? {};
  const flags = new Map(
    childOf(session, 'SessionFlags')?.children.map(({ attributes }) => [attributes.N?.toLowerCase(), attributes.V]),
  );
  // An unset timer is the year 1, which `instantOf` refuses.
  const at = (name: string): number | undefined => instantOf(timers[name]);
  const between = (from: string, to: string): number | undefined =>
    amountOf(Math.round(((at(to) ?? Number.NaN) - (at(from) ?? Number.NaN)) * 1000) / 1000);
  const tunnel = childOf(session, 'TunnelInfo')?.attributes;
  const [address, egress, cipher] = ['x-hostip', 'x-egressport', 'https-server-cipher'].map((name) => flags.get(name));
  return {
    startedAt: at('ClientBeginRequest') ?? at('FiddlerBeginRequest') ?? at('ClientConnected'),
    duration: between('ClientBeginRequest', 'ClientDoneResponse'),
    durations: {
      queued: amountOf(timers.GatewayTime) || undefined,
      dns: amountOf(timers.DNSTime),
      connect: amountOf(timers.TCPConnectTime),
      tls: amountOf(timers.HTTPSHandshakeTime),
      send: between('FiddlerBeginRequest', 'ServerGotRequest'),
      wait: between('ServerGotRequest', 'ServerBeginResponse'),
      receive: between('ServerBeginResponse', 'ServerDoneResponse'),
    },
    starts: { send: at('FiddlerBeginRequest'), wait: at('ServerGotRequest'), receive: at('ServerBeginResponse') },
    comment: flags.get('ui-comments'),
    reused: flagOf(childOf(session, 'PipeInfo')?.attributes.Reused) || undefined,
    client: { address: flags.get('x-clientip'), port: countOf(flags.get('x-clientport')) },
    origin: {
      key: egress && `${egress} ${address} ${timers.ServerConnected}`,
      address,
      tls: cipher ? { cipher, servername: flags.get('https-client-snihostname') } : undefined,
    },
    transferred: countOf(flags.get('x-responsebodytransferlength')?.replace(/\D/g, '')),
    tunnelled: { sent: countOf(tunnel?.BytesEgress), received: countOf(tunnel?.BytesIngress) },
    abortedWhen: flags.get('x-aborted-when'),
  };
}
