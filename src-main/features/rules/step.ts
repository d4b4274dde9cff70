import type { ConsoleLine } from '../../../src-shared/api/rules.ts';
import type { Message } from '../../../src-shared/model/index.ts';
import type { Next, Request, Response } from '../../exchange/request.ts';
import type { AppliedRule } from './applied-rule.ts';
import type { Breakpoints } from './breakpoints.ts';
import type { RuleWorkers } from './work/pool.ts';
import type { ScriptState } from './work/script-state.ts';

type Eventually<Value> = Value | Promise<Value>;

/** The running form of an action. Its hooks are called in the order written here, each for all steps before the next for any. */
export interface Step {
  /** Gives the request to go on with, or a response that ends the search. */
  onRequest?(request: Request, applied: AppliedRule): Eventually<Request | Response>;
  /** Like `onRequest`, but also asked when a rule turns out to match the response. Nothing declines. */
  answer?(request: Request, applied: AppliedRule): Eventually<Response | undefined>;
  /** Wraps the sending of the request to its origin. */
  around?(request: Request, next: Next, applied: AppliedRule): Promise<Response>;
  onResponse?(response: Response, applied: AppliedRule, request: Request): Eventually<Response>;
  /** Shapes how the finished response reaches the client. */
  onDelivery?(response: Response, applied: AppliedRule, request: Request): Eventually<Response>;
  /** Gives a new payload for a WebSocket message, nothing to keep it, or null to drop it. */
  onMessage?(message: Message, applied: AppliedRule): Promise<Uint8Array | null | undefined>;
  /** It sends the request to its origin, and no later rule is tried. */
  endsSearch?: boolean;
  /** Settles once it is prepared, and rejects if it cannot work. Hooks are called only after that. */
  ready?: Promise<void>;
  /** The hosts that it answers for, where it knows better than its rule's filter. */
  answersFor?(host: string): boolean;
  /** Clears what it has kept from earlier exchanges, such as a script's state. */
  reset?(): void;
  close?(): Promise<void>;
}

/** What the engine lends to every step. */
export interface Services {
  workers: RuleWorkers;
  largeBodyWorkers: RuleWorkers;
  /** The `shared` that all scripts see. */
  shared: ScriptState;
  /** Absent where no inspector can ever be. */
  breakpoints?: Breakpoints;
  log(line: Omit<ConsoleLine, 'id' | 'at'>): void;
}

export interface StepContext extends Services {
  /** The rule is chosen by the response, so its hooks for the request may never be called. */
  late: boolean;
}

export const isResponse = (message: Request | Response): message is Response => !('live' in message);
