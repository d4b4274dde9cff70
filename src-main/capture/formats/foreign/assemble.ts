import { isIP } from 'node:net';
import {
  DEFAULT_PORT,
  type Exchange,
  type ExchangeKind,
  type Failure,
  formatAuthority,
  headerTokens,
  headerValue,
  type Message,
  PHASES,
  type Phase,
  parseAuthority,
  SETUP_PHASES,
  type Timings,
  type TlsFacts,
} from '../../../../src-shared/model/index.ts';
import type { Entry, Link } from '../entry.ts';
import type { ImportedBody } from './body.ts';
import { foreignFailure } from './failure.ts';

export type Durations = Partial<Record<Phase, number>>;

/** One exchange as an importer read it from another tool's file. */
export interface ImportedExchange
  extends Pick<Exchange, 'request' | 'url' | 'response' | 'requestTrailers' | 'responseTrailers' | 'reused'>,
    Pick<Exchange, 'startedAt' | 'duration' | 'comment' | 'notes'> {
  durations: Durations;
  /** When phases began, in epoch milliseconds. One that is not given follows the one before it. */
  starts?: Durations;
  requestBody?: ImportedBody;
  responseBody?: ImportedBody;
  messages?: Message[];
  /** Why it failed, in the tool's words. */
  error?: string;
  /** It ended well, even if the file has no response. */
  answered?: boolean;
  /** It was still under way when the file was written. */
  unfinished?: boolean;
  client?: { address?: string; port?: number };
  origin: { key?: string; address?: string; port?: number; tls?: TlsFacts };
}

/** Tools write zeros for the set-up of a connection that was already open. */
function layOut({ durations, starts, startedAt }: ImportedExchange): Timings {
  const dialled = SETUP_PHASES.some((phase) => durations[phase]);
  const timings: Timings = {};
  let at = 0;
  for (const phase of PHASES) {
    const duration = durations[phase];
    if (duration === undefined || (phase === 'tls' && duration === 0)) continue;
    if (!dialled && SETUP_PHASES.some((setup) => setup === phase)) continue;
    const start = starts?.[phase];
    if (start !== undefined) at = Math.max(0, start - startedAt);
    timings[phase] = [at, duration];
    at += duration;
  }
  return timings;
}

function kindOf({ request, response, messages, error }: ImportedExchange): ExchangeKind {
  const upgraded = response?.status === 101 && headerTokens(response.headers, 'upgrade').includes('websocket');
  if (upgraded || messages?.some((message) => message.type !== 'event')) return 'websocket';
  if (request.method !== 'CONNECT') return 'http';
  if (headerValue(request.pseudo ?? [], ':protocol') === 'websocket') return 'websocket';
  return /handshake/i.test(error ?? '') ? 'handshake' : 'tunnel';
}

/** A handshake that failed after the origin's had finished was the client's. */
function failureOf(found: ImportedExchange): Failure {
  const failure = foreignFailure(found.error);
  const byClient = kindOf(found) === 'handshake' && found.origin.tls?.cipher;
  return byClient ? { ...failure, code: 'client-handshake-failed', side: 'client' } : failure;
}

/** Takes `1.2.3.4`, `[::1]`, and Java's `name/1.2.3.4`, with or without a port. */
function addressOf(text = ''): string | undefined {
  const bare = text.slice(text.lastIndexOf('/') + 1).trim();
  const address = isIP(bare) ? bare : (parseAuthority(bare, 1)?.host ?? '');
  return isIP(address) ? address.replace(/^::ffff:(?=\d+\.)/i, '') : undefined;
}

function originOf(found: ImportedExchange, timings: Timings): Link | undefined {
  const { request, origin, startedAt } = found;
  const host = addressOf(origin.address);
  const dialled = parseAuthority(request.authority, DEFAULT_PORT[request.scheme]);
  if (!dialled || !(host || origin.key || timings.connect)) return undefined;
  const setup: Timings = {};
  for (const phase of SETUP_PHASES) if (timings[phase]) setup[phase] = timings[phase];
  const version = found.response?.version || request.version;
  return {
    key: origin.key,
    facts: {
      side: 'origin',
      openedAt: startedAt,
      authority: formatAuthority(dialled),
      remote: host ? { host, port: origin.port || dialled.port } : undefined,
      protocol: /^HTTP\/[23]/.test(version) ? version : (version && 'HTTP/1.1') || undefined,
      timings: setup,
      tls: origin.tls,
    },
  };
}

export function assemble(found: ImportedExchange): Entry {
  const { request, url, response, startedAt, requestBody, responseBody, messages = [] } = found;
  const timings = layOut(found);
  const spans = Object.values(timings);
  const failed = found.error !== undefined || !(response || found.answered || found.unfinished);
  const client = addressOf(found.client?.address);
  const port = found.client?.port;
  const exchange: Exchange = {
    id: 0,
    kind: kindOf(found),
    source: 'import',
    state: failed ? 'failed' : found.unfinished ? 'interrupted' : 'done',
    startedAt,
    duration: found.duration ?? (spans.length ? Math.max(...spans.map(([at, length]) => at + length)) : undefined),
    timings,
    url,
    client: client ?? '',
    request,
    requestTrailers: found.requestTrailers?.length ? found.requestTrailers : undefined,
    response,
    responseTrailers: found.responseTrailers?.length ? found.responseTrailers : undefined,
    bodies: { ...(requestBody && { request: requestBody.info }), ...(responseBody && { response: responseBody.info }) },
    failure: failed ? failureOf(found) : undefined,
    notes: found.notes?.length ? found.notes : undefined,
    comment: found.comment || undefined,
    reused: timings.connect ? false : found.reused,
    messageCount: messages.length || undefined,
  };
  const clientLink = (host: string, from: number): Link => ({
    key: formatAuthority({ host, port: from }),
    facts: { side: 'client', openedAt: startedAt, remote: { host, port: from }, timings: {} },
  });
  return {
    exchange,
    bytes: { request: requestBody?.bytes, response: responseBody?.bytes },
    messages,
    client: client && port ? clientLink(client, port) : undefined,
    origin: originOf(found, timings),
  };
}
