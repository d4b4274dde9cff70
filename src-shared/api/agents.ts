import { z } from 'zod';
import { call } from './call.ts';
import type { FlowRun } from './flows.ts';
import { exchangeId } from './traffic.ts';

/** Something that an MCP client did. */
export type AgentChange = {
  id: number;
  /** Epoch milliseconds. */
  at: number;
  /** The name that the client gave itself. */
  agent: string;
  summary: string;
} & (
  | { type: 'mock' | 'unmock'; ruleId: string }
  /** `exchanges` are the new ones, in the capture at `capturePath`. */
  | { type: 'replay'; exchanges: number[]; capturePath: string }
);

export interface AgentsState {
  /** The program and the arguments that start `tapline mcp` for this data folder. */
  command: [string, ...string[]];
  /** The same for a shell: PowerShell on Windows. */
  commandLine: string;
  /** Of this run, newest first. */
  changes: AgentChange[];
  /** How many of them the user has not yet looked at. */
  unseen: number;
}

/** Narrower than a rule on purpose: it reads no file, runs no script, and cannot match on a secret. */
export const agentMock = z.object({
  url: z
    .string()
    .max(2000)
    .describe(
      'An absolute URL, as https://api.test/users/*. A * stands for one whole path segment. Without a query, any query matches.',
    ),
  method: z
    .string()
    .regex(/^[A-Za-z-]{1,30}$/)
    .optional()
    .describe('Without it, every method matches.'),
  status: z.int().min(200).max(599).default(200),
  headers: z.record(z.string(), z.string()).default({}).describe('Content-Type is added for a JSON body.'),
  body: z.string().max(1_000_000).default(''),
  times: z.int().min(1).optional().describe('Answer only this many requests.'),
  delayMs: z.int().min(0).max(600_000).optional().describe('Wait this long before answering.'),
});
export type AgentMock = z.output<typeof agentMock>;

export const agentReplay = z.object({
  ids: z.array(exchangeId).min(1).max(20).describe('The exchanges to send again.'),
});

const agent = z.string().max(100);

/** The calls that change something fail with the code `not-allowed` until the user allows changes. */
export const agentsApi = {
  'agents.state': call(z.void()).returns<AgentsState>(),
  /** The user has seen the changes up to this id. */
  'agents.seen': call(z.object({ id: z.int() })).returns(),
  /** The path of the live capture, once all that has been recorded is in it. */
  'agents.capture': call(z.void()).returns<string>(),
  /** Adds a rule ahead of the others, until Tapline quits. */
  'agents.mock': call(agentMock.extend({ agent })).returns<{ id: string; match: string }>(),
  /** Removes a rule that `agents.mock` added. */
  'agents.unmock': call(z.object({ agent, id: z.string() })).returns(),
  'agents.replay': call(agentReplay.extend({ agent })).returns<FlowRun>(),
};

export interface AgentsEvents {
  'agents.changed': AgentsState;
}
