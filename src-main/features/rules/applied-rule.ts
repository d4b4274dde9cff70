import {
  type BodyInfo,
  type Change,
  editHead,
  type RequestHead,
  type ResponseHead,
} from '../../../src-shared/model/index.ts';
import type { Body } from '../../exchange/body.ts';
import { superseded } from '../../exchange/drain.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import type { LiveExchange } from '../../exchange/live-exchange.ts';
import type { Request, Response } from '../../exchange/request.ts';

/** What the rules have done to one exchange so far. */
export interface Edits {
  /** The client's own body, once another has taken its place. */
  replacedRequest?: { body: Body | undefined };
  replacedResponse?: boolean;
}

export type RuleRef = NonNullable<Change['rule']>;

/** Records the other side of a replaced body. An empty one is noted too, since an absent part reads as unchanged. */
export function recordReplaced(live: LiveExchange, part: 'forwarded' | 'original', body: Body | undefined): BodyInfo {
  live.exchange.bodies[part] ??= { size: 0, stored: 0 };
  if (body) live.recordBody(part, body);
  return live.exchange.bodies[part];
}

/** Lets go of a response's body that the client will not get, and records what has come of the origin's own. */
export function dropBody(live: LiveExchange, edits: Edits, body: Body | undefined): void {
  if (!edits.replacedResponse && !live.exchange.mocked) {
    const info = recordReplaced(live, 'original', body);
    if (body && !body.whole) info.missing ??= 'absent';
  }
  edits.replacedResponse = true;
  if (body?.whole) body.discard();
  else body?.cancel(superseded());
}

/** One rule as applied to one exchange. Steps change messages through it, so that every change is marked on the exchange. */
export class AppliedRule {
  constructor(
    readonly rule: RuleRef,
    readonly live: LiveExchange,
    private readonly edits: Edits,
  ) {}

  get isTunnel(): boolean {
    return this.live.exchange.kind === 'tunnel';
  }

  mark(message: string): void {
    this.live.change(message, this.rule);
  }

  /** Says why the rule left something as it was. */
  skip(reason: string): void {
    this.live.note({ code: 'rule-skipped', message: `The rule "${this.rule.name}" ${reason}.` });
  }

  /** A failure that the rule asks for. */
  failure(what: string, details: ExchangeError['details']): ExchangeError {
    this.mark(`Failed on purpose: ${what}.`);
    return new ExchangeError('rule-failed', 'tapline', `The rule "${this.rule.name}" ${what}.`, details);
  }

  editRequest(request: Request, fields: Partial<RequestHead>, message: string, body?: Body): Request {
    const head = editHead(request.head, fields);
    this.live.exchange.forwarded = head;
    this.mark(message);
    if (body) this.edits.replacedRequest ??= { body: request.body };
    return { ...request, head, body: body ?? request.body };
  }

  editResponse(response: Response, fields: Partial<ResponseHead>, message: string, body?: Body): Response {
    if (body) this.drop(response);
    else this.#keepOriginal(response);
    this.mark(message);
    const head = editHead(response.head, fields);
    return { ...response, head, body: body ?? response.body };
  }

  /** Lets go of a response that the client will not get, and records what has come of it. */
  drop(response: Response): void {
    this.#keepOriginal(response);
    dropBody(this.live, this.edits, response.body);
  }

  #keepOriginal({ head }: Response): void {
    if (!this.live.exchange.mocked) this.live.exchange.original ??= head;
  }
}
