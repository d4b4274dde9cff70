import { z } from 'zod';
import type { Phase, Timings } from '../model/index.ts';
import { call } from './call.ts';
import { captureId, selection } from './traffic.ts';

/** By id. The ids are stable: `--fail-on` and programs name them. */
export const FINDING_TITLES = {
  'connection-not-reused': 'Connections are not reused',
  'http2-not-used': 'HTTP/2 is not used',
  'duplicate-request': 'Duplicate requests',
  'auth-round-trip': 'Needless authentication round trips',
  'redirect-chain': 'Redirects followed again and again',
  'uncompressed-body': 'Text sent uncompressed',
  'heavy-image': 'Heavy images',
  'not-cached': 'The same bodies downloaded again',
  'client-gave-up': 'The client gave up',
  'secret-leak': 'A secret was exposed',
};
export type FindingId = keyof typeof FINDING_TITLES;

export interface Fix {
  text: string;
  code?: string;
}

export interface Finding {
  id: FindingId;
  /** Without its port. */
  host: string;
  summary: string;
  /** Summed over the exchanges, so where they overlap it exceeds the time that anyone waited. */
  costMs: number;
  /** The ids of the exchanges behind it, in rising order. */
  exchanges: number[];
  /** How many there are, which is more than `exchanges` holds when that was cut. */
  count: number;
  /** The same stretches of time as `costMs`, with overlaps counted once. */
  wallMs: number;
  /** What `costMs` measures. Empty for a finding that costs no time, which is `secret-leak`. */
  costOf: string;
  /** The bytes that it is about: for `uncompressed-body`, the saving. */
  bytes?: number;
  origin: string;
  client: string;
  userAgent: string;
  fix: Fix;
}

/** A note on something that could not be judged, and why. It is not a finding. */
export interface Remark {
  id: FindingId;
  message: string;
}

export interface HostOverview {
  host: string;
  requests: number;
  /** Of bodies, both ways. */
  bytes: number;
  /** Exchanges with a failure, or a status of 400 or above. */
  failures: number;
  /** Of the durations of those that an origin answered, less the time that rules added. */
  percentiles?: { p50: number; p95: number; p99: number };
  /** Absent, like `reuseRate`, when the file does not say. */
  connections?: number;
  reuseRate?: number;
  protocols: string[];
  /** Summed milliseconds. */
  phases: Partial<Record<Phase, number>>;
  /** Summed milliseconds that Tapline's rules spent delaying, throttling, pausing or answering. They are in no phase. */
  ruleMs?: number;
}

export interface Analysis {
  /** HTTP exchanges looked at. */
  count: number;
  /** Exposed secrets first, and then the costliest. */
  findings: Finding[];
  remarks: Remark[];
  /** The busiest first. */
  hosts: HostOverview[];
  /** Findings and hosts past the limits of an answer. */
  omitted: { findings: number; hosts: number };
  /** Origins to which a client never offered HTTP/2, and of which nothing says whether they speak it. */
  unprobed: string[];
}

export interface Probe {
  origin: string;
  /** Absent when the handshake failed, and `error` says why. */
  http2?: boolean;
  error?: string;
}

export const CHANGE_KINDS = ['status', 'slower', 'larger', 'added', 'gone'] as const;
export type ChangeKind = (typeof CHANGE_KINDS)[number];

export interface EndpointFigures {
  count: number;
  /** Every outcome seen: a status, or `failed`. */
  statuses: string[];
  /** Medians. */
  duration?: number;
  size?: number;
  exchanges: number[];
}

export interface EndpointChange {
  /** As `GET api.test/users/{id}`. */
  endpoint: string;
  kinds: ChangeKind[];
  before?: EndpointFigures;
  after?: EndpointFigures;
}

export interface Comparison {
  changes: EndpointChange[];
  unchanged: number;
  /** Changes past the limit of an answer. */
  omitted: number;
}

export const CONNECTION_MODES = ['fresh', 'shared', 'http2'] as const;
export type ConnectionMode = (typeof CONNECTION_MODES)[number];

export const MAX_EXPERIMENT_REQUESTS = 2000;
const MAX_EXPERIMENT_ROUNDS = 9;

/** What an experiment would send. */
export interface Plan {
  ids: number[];
  origins: { origin: string; requests: number; bytes: number }[];
  /** The most requests in flight at once. */
  concurrency: number;
  /** How many carry an `Authorization` or `Cookie` header. */
  withCredentials: number;
  /** Exchanges of the selection that would not be sent. */
  skipped: number;
}

export interface Bar {
  /** Milliseconds from the start of the run. */
  start: number;
  timings: Timings;
}

export interface Run {
  wallMs: number;
  /** Summed. */
  setupMs: number;
  connections: number;
  overHttp2: number;
  failed: number;
  /** Why the first of them failed. */
  failure?: string;
  /** Answers with another status than in the capture. */
  otherStatus: number;
  bars: Bar[];
}

export interface ModeResult {
  way: ConnectionMode;
  /** Every run's wall time, in the order that they ran. */
  wallTimes: number[];
  /** The run in the middle by wall time. */
  median: Run;
}

export interface ExperimentProgress {
  way: ConnectionMode;
  round: number;
  /** Requests, over all runs. */
  done: number;
  total: number;
}

/** The caller's name for a piece of work. It can be cancelled by it, and is when another starts under the same name. */
const job = z.string().optional();

export const insightsApi = {
  'insights.analyze': call(z.object({ selection, job })).returns<Analysis>(),
  /** Makes a TLS handshake with those of the origins that the selection's analysis lists as `unprobed`. */
  'insights.probe': call(z.object({ selection, origins: z.array(z.string()), job })).returns<Probe[]>(),
  'insights.compare': call(z.object({ before: selection, after: selection, job })).returns<Comparison>(),
  'insights.plan': call(z.object({ selection, job })).returns<Plan>(),
  /** Sends a plan's requests in each way, `rounds` times over. Nothing of it is recorded. */
  'insights.experiment': call(
    z.object({
      capture: captureId,
      ids: z.array(z.number().int()).min(1).max(MAX_EXPERIMENT_REQUESTS),
      rounds: z.number().int().min(1).max(MAX_EXPERIMENT_ROUNDS).default(3),
      job,
    }),
  ).returns<ModeResult[]>(),
  /** The job's call then fails with the code `cancelled`. */
  'insights.cancel': call(z.object({ job: z.string() })).returns(),
};

export interface InsightsEvents {
  'insights.progress': ExperimentProgress & { job: string };
}
