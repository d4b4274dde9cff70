import { formatCount, formatDuration } from '../../../../src-shared/quantities.ts';
import { Cost } from '../cost.ts';
import { type Caller, ensure, setupTime } from '../rows.ts';
import { type Advice, fixFor } from './advice.ts';
import type { Detector } from './detector.ts';

const MIN_REQUESTS = 3;

const ADVICE: Advice = {
  dart: {
    text: 'dart:io speaks only HTTP/1.1, and Image.network uses it even if your API calls do not. Use cronet_http on Android and cupertino_http on iOS, or dio_http2_adapter, and load images through the same client.',
  },
  okhttp: {
    text: 'OkHttp offers HTTP/2 unless told not to. Look for a protocols() list without Protocol.HTTP_2, or a socket factory without ALPN.',
  },
  urlsession: { text: 'URLSession offers HTTP/2 by itself, so look for a library that opens its own sockets.' },
  curl: { text: 'Leave out --http1.1, and use a curl that lists HTTP2 in curl --version.' },
  python: { text: 'requests and urllib speak only HTTP/1.1. httpx speaks HTTP/2.', code: 'httpx.Client(http2=True)' },
  node: { text: 'Use node:http2, or give fetch an undici Agent with allowH2 on.' },
  other: { text: 'Turn on HTTP/2 in the client, or use a library that offers h2 in the TLS handshake.' },
};

interface Usage {
  cost: Cost;
  clientConnections: Set<number>;
  /** Connections dialled while a request was in flight, which HTTP/2 would have carried on one. */
  parallel: number;
  busyUntil: number;
  spokeHttp2: boolean;
}

/** A program's first connections show what it offers, and each costs a read. */
const MAX_EXAMINED = 2000;

export const http2NotUsed: Detector = (context) => {
  const usages = new Map<Caller, Usage>();
  /** For each origin, a connection on which some client spoke HTTP/2. */
  const http2Connections = new Map<string, number>();
  const blank = (): Usage => ({
    cost: new Cost(),
    clientConnections: new Set(),
    parallel: 0,
    busyUntil: 0,
    spokeHttp2: false,
  });

  function neverOffered({ clientConnections }: Usage): boolean {
    const facts = [...context.connections([...clientConnections]).values()];
    return facts.length > 0 && facts.every(({ alpnOffered }) => alpnOffered && !alpnOffered.includes('h2'));
  }

  function speaksHttp2(origin: string): boolean | undefined {
    const connection = http2Connections.get(origin);
    const seen = connection !== undefined && context.connections([connection]).get(connection)?.alpn === 'h2';
    return seen || context.probed.get(origin);
  }

  return {
    see({ summary, caller, begin, end }) {
      const { id, protocol, clientConnectionId, originConnectionId, timings } = summary;
      // A rule may have sent it to another origin.
      if (summary.status === undefined || summary.changed || !caller.origin.startsWith('https:')) return;
      const usage = ensure(usages, caller, blank);
      if (!protocol.startsWith('HTTP/1')) {
        usage.spokeHttp2 = true;
        if (originConnectionId !== undefined) http2Connections.set(caller.origin, originConnectionId);
      }
      if (usage.spokeHttp2 || clientConnectionId === undefined) return;
      const parallel = summary.reused === false && begin < usage.busyUntil;
      usage.cost.add(id, begin, parallel ? setupTime(timings) : 0);
      if (usage.clientConnections.size < MAX_EXAMINED) usage.clientConnections.add(clientConnectionId);
      usage.parallel += Number(parallel);
      if (end < Infinity) usage.busyUntil = Math.max(usage.busyUntil, end);
    },
    *finish() {
      for (const [caller, usage] of usages) {
        const { cost, parallel } = usage;
        if (usage.spokeHttp2 || cost.count < MIN_REQUESTS) continue;
        const speaks = speaksHttp2(caller.origin);
        if (speaks === false || !neverOffered(usage)) continue;
        if (!speaks) {
          context.wantProbe(caller.origin);
          continue;
        }
        const effect = parallel
          ? `It opened ${formatCount(parallel, 'more connection')} to run requests side by side, at ${formatDuration(cost.ms)} of set-up, summed; HTTP/2 runs them on one.`
          : 'None of them ran side by side on a new connection, so little time was lost here.';
        yield {
          caller,
          cost,
          summary: `${caller.host} speaks HTTP/2, but this client never offered it and sent ${formatCount(cost.count, 'request')} over HTTP/1.1. ${effect}`,
          costOf: 'setting up parallel connections',
          fix: fixFor(ADVICE, caller.userAgent),
        };
      }
    },
  };
};
