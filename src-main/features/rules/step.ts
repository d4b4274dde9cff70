import type { ConsoleLine } from '../../../src-shared/api/rules.ts';
import type { Message } from '../../../src-shared/model/index.ts';
import type { Next, Request, Response } from '../../exchange/request.ts';
import type { Breakpoints } from './breakpoints.ts';
import type { Hit } from './hit.ts';
import type { WorkerPool } from './work/pool.ts';

type Eventually<Value> = Value | Promise<Value>;

/** An action at work. Its hooks are called in the order written here, each for all steps before the next for any. */
export interface Step {
  /** Gives the request to go on with, or a response that ends the search. */
  onRequest?(request: Request, hit: Hit): Eventually<Request | Response>;
  /** Like `onRequest`, but also asked when a rule turns out to match the response. Nothing declines. */
  answer?(request: Request, hit: Hit): Eventually<Response | undefined>;
  /** Stands around the way to the origin. */
  around?(request: Request, next: Next, hit: Hit): Promise<Response>;
  onResponse?(response: Response, hit: Hit, request: Request): Eventually<Response>;
  /** Shapes how the finished response reaches the client. */
  onDelivery?(response: Response, hit: Hit, request: Request): Eventually<Response>;
  /** Gives a new payload for a WebSocket message, nothing to keep it, or null to drop it. */
  onMessage?(message: Message, hit: Hit): Promise<Uint8Array | null | undefined>;
  /** It sends the request to its origin, and no later rule is tried. */
  endsSearch?: boolean;
  /** Settles once it is prepared, and rejects if it cannot work. Hooks are called only after that. */
  ready?: Promise<void>;
  /** The hosts that it answers for, where it knows better than its rule's filter. */
  answersFor?(host: string): boolean;
  /** Forgets how far it has got. */
  reset?(): void;
  close?(): Promise<void>;
}

/** What steps share. */
export interface Services {
  workers: WorkerPool;
  /** Absent where no inspector can ever be. */
  breakpoints?: Breakpoints;
  log(line: Omit<ConsoleLine, 'id' | 'at'>): void;
}

export interface StepContext extends Services {
  /** The rule is chosen by the response, so its hooks for the request may never be called. */
  late: boolean;
}

export const isResponse = (message: Request | Response): message is Response => !('live' in message);
