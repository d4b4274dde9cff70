import { type Exchange, formatAuthority, PHASE_LABELS, PHASES, type Side } from '../../../src-shared/model/index.ts';
import { formatBytes, formatCount, formatDuration } from '../../../src-shared/quantities.ts';
import type { Entry } from '../../capture/formats/entry.ts';
import { oneLine } from './plain-text.ts';

const SIDES: Record<Side, string> = { client: 'the client', origin: 'the origin', tapline: 'Tapline' };
const MAX_REMARKS = 20;

/** The status, or what stands in its place. */
export function outcomeOf({ response, failure, state }: Exchange): string {
  const ending = failure?.code ?? (state === 'done' ? undefined : state);
  return [response?.status, ending].filter(Boolean).join(' ') || 'no response';
}

/** When, by whom and over what, a line each. */
export function factsOf({ exchange, origin }: Entry): string[] {
  const { startedAt, app, source, reused, parentId, bodies, messageCount } = exchange;
  const { remote, protocol, tls, route } = origin?.facts ?? {};
  const connection = [
    remote && formatAuthority(remote),
    protocol,
    tls?.version,
    tls?.trust && `certificate ${tls.trust}`,
    route && `through ${route}`,
    reused !== undefined && (reused ? 'reused' : 'new'),
  ].filter(Boolean);
  const started = new Date(startedAt);
  return [
    !Number.isNaN(started.getTime()) && `Started: ${started.toISOString()}`,
    app && `App: ${app}`,
    (source === 'composer' || source === 'replay') && `Sent by: Tapline (${source})`,
    parentId && `Follows: exchange ${parentId}`,
    connection.length > 0 && `Origin connection: ${connection.join(', ')}`,
    `Bodies: ${formatBytes(bodies.request?.size ?? 0)} sent, ${formatBytes(bodies.response?.size ?? 0)} received`,
    messageCount && `Messages: ${formatCount(messageCount)}`,
  ].flatMap((line) => (line ? oneLine(line) : []));
}

/** The phases that were measured, then the total. */
export function timingsOf({ timings, duration }: Exchange): [label: string, time: string][] {
  const all = [
    ...PHASES.map((phase) => [PHASE_LABELS[phase], timings[phase]?.[1]] as const),
    ['Total', duration] as const,
  ];
  return all.flatMap(([label, ms]) => (ms === undefined ? [] : [[label, formatDuration(ms)]]));
}

/** What went wrong, what Tapline changed and what it found odd, a line each. */
export function diagnosisOf(exchange: Exchange): string[] {
  const { failure, reportedError, response, state, mocked, changes = [], notes = [] } = exchange;
  const during = failure?.phase ? `, in the phase ${PHASE_LABELS[failure.phase]}` : '';
  const isError = response && response.status >= 400;
  const lines = [
    failure && `Failed (${failure.code}, caused by ${SIDES[failure.side]}${during}): ${failure.message}`,
    failure?.hint && `Fix: ${failure.hint}`,
    reportedError && `The response reports an error: ${reportedError}`,
    isError && `The response has the error status ${response.status}.`,
    state === 'pending' && 'It is still under way.',
    state === 'interrupted' && !failure && 'It was still under way when its recording stopped.',
    mocked && 'A rule in Tapline answered, and the origin was not asked.',
    ...changes.map(({ message, rule }) => `Changed by ${rule ? `the rule "${rule.name}"` : 'Tapline'}: ${message}`),
    ...notes.map(({ message }) => `Note: ${message}`),
  ].flatMap((line) => (line ? oneLine(line, 600) : []));
  const more = lines.length - MAX_REMARKS;
  return more > 0 ? [...lines.slice(0, MAX_REMARKS), `[${formatCount(more, 'more note')}]`] : lines;
}
