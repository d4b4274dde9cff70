import { z } from 'zod';
import { formatCount } from '../quantities.ts';
import { call } from './call.ts';
import { captureId, selection } from './traffic.ts';

/** A trace describes this many of the requests that carried its value, and lists the ids of all. */
export const MAX_TRACED = 500;
/** For a flow in the inspector. `tapline replay` has no limit. */
export const MAX_FLOW_STEPS = 1000;
export const TOO_MANY_STEPS = `A flow can have up to ${formatCount(MAX_FLOW_STEPS, 'request')}. Select fewer, or use tapline replay.`;

/** The first place where a value stands in a request or a response. */
export interface Occurrence {
  id: number;
  method: string;
  url: string;
  status?: number;
  startedAt: number;
  /** `URL`, `body`, `message` or a header, as `Cookie header`. */
  place: string;
  encodings: ('percent' | 'json' | 'html' | 'base64')[];
  /** The value as it is written there, and the text around it. */
  before: string;
  match: string;
  after: string;
}

export interface Trace {
  /** The first response that holds the value. If a request carried it before, this response only repeats it. */
  givenBy?: Occurrence;
  carriers: Occurrence[];
  /** Of every request that carried it, in rising order. */
  ids: number[];
  hosts: { host: string; requests: number }[];
}

/** A value that one step's response gave and a later step's request carried. */
export interface FlowLink {
  /** Names it in `cut`. */
  key: string;
  /** The ids of the two exchanges. */
  from: number;
  to: number;
  /** Where it is in the response, as `body.$.token` or `cookies.sid`. */
  source: string;
  /** Where it is in the request, as `Authorization header`. */
  place: string;
  /** The start of the recorded value. */
  value: string;
}

export interface FlowStep {
  id: number;
  method: string;
  url: string;
  /** The recorded status. */
  expected?: number;
  /** Its method is not a safe one, and it is not a GraphQL query. */
  changesData: boolean;
}

export interface FlowPlan {
  steps: FlowStep[];
  links: FlowLink[];
  /** Selected exchanges that cannot be sent: tunnels and WebSockets. */
  skipped: number;
}

export interface FlowStepResult {
  /** The recorded exchange. */
  id: number;
  /** The new one, in the live capture. Absent if the request was not sent. */
  replayId?: number;
  url: string;
  /** It got a whole response with the recorded status. */
  ok: boolean;
  expected?: number;
  status?: number;
  durationMs?: number;
  error?: string;
}

export interface FlowRun {
  /** `stopped` was cancelled, or met a failure with steps still to go. */
  state: 'running' | 'done' | 'stopped';
  /** Of the steps that have had their turn. */
  results: FlowStepResult[];
}

/** The caller's name for a piece of work, by which it can be cancelled. */
const job = z.string().optional();
/** `cut` holds the keys of links whose recorded value is to be sent. */
const flow = z.object({ selection, cut: z.array(z.string()).default([]) });

export const flowsApi = {
  'flows.trace': call(
    z.object({ capture: captureId, value: z.string().min(1, 'Give a value to trace').max(65_536), job }),
  ).returns<Trace>(),
  /** Finds the steps and links of a flow, and sends nothing. */
  'flows.plan': call(z.object({ selection, job })).returns<FlowPlan>(),
  /** Sends a flow in order, recording it in the live capture. */
  'flows.replay': call(flow.extend({ keepGoing: z.boolean().default(false), job })).returns<FlowRun>(),
  /** How far one of the last few replays has come. */
  'flows.run': call(z.object({ job: z.string() })).returns<FlowRun | undefined>(),
  /** A flow as the text of a `.http` file, with references in place of its linked values. */
  'flows.collection': call(flow).returns<{ text: string; notes: string[] }>(),
  'flows.cancel': call(z.object({ job: z.string() })).returns(),
};

export interface FlowsEvents {
  /** A replay has finished a step, or has ended. */
  'flows.progress': { job: string };
}
