import { type Exchange, PHASES } from '../../../../src-shared/model/index.ts';
import type { Durations } from '../foreign/assemble.ts';
import { amountOf, type Fields } from '../input/loose.ts';

type HarTimings = Record<'blocked' | 'dns' | 'connect' | 'ssl' | 'send' | 'wait' | 'receive', number>;

const MIN_GAP_MS = 1;

const toMicroseconds = (ms: number): number => Math.round(ms * 1000) / 1000;

/** HAR's `time` is the sum of its phases, and its `connect` covers the proxy tunnel and TLS. */
export function writeTimings({ timings, duration, failure }: Exchange): { time: number; timings: HarTimings } {
  const spent: Durations = {};
  let measured = 0;
  for (const phase of PHASES) {
    spent[phase] = timings[phase]?.[1];
    measured += spent[phase] ?? 0;
  }
  // A phase that never ended has no span, yet the rest of the time went there.
  const unfinished = failure?.phase ?? 'wait';
  const rest = (duration ?? 0) - measured;
  if (rest > 0 && spent[unfinished] === undefined) spent[unfinished] = rest;
  // Time between the phases, as in a rule's delay or a file that does not add up, still belongs in `time`.
  else if (rest >= MIN_GAP_MS) spent.queued = (spent.queued ?? 0) + rest;
  const sum = (...parts: (number | undefined)[]): number =>
    parts.every((part) => part === undefined)
      ? -1
      : toMicroseconds(parts.reduce((total: number, part) => total + Math.max(0, part ?? 0), 0));
  const phases = {
    blocked: sum(spent.queued),
    dns: sum(spent.dns),
    connect: sum(spent.connect, spent.tunnel, spent.tls),
    send: sum(spent.send, 0),
    wait: sum(spent.wait, 0),
    receive: sum(spent.receive, 0),
  };
  return { time: sum(...Object.values(phases)), timings: { ...phases, ssl: sum(spent.tls) } };
}

/** The spec counts `ssl` inside `connect`. Firefox and mitmproxy do not, which shows in their figures. */
export function readDurations(timings: Fields, time: number | undefined): Durations {
  const [queued, dns, connect, tls, send, wait, receive] = [
    'blocked',
    'dns',
    'connect',
    'ssl',
    'send',
    'wait',
    'receive',
  ].map((name) => amountOf(timings[name]));
  const durations = { queued, dns, connect, tls, send, wait, receive };
  if (!tls || connect === undefined || tls > connect) return durations;
  const apart = Object.values(durations).reduce((total: number, part) => total + (part ?? 0), 0);
  const addsUpApart = time !== undefined && Math.abs(time - apart) < Math.min(1, tls / 2);
  return addsUpApart ? durations : { ...durations, connect: connect - tls };
}
