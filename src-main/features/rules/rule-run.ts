import type { Message } from '../../../src-shared/model/index.ts';
import { messageOf, UserError } from '../../../src-shared/user-error.ts';
import { now } from '../../base/clock.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import type { Next, Request, Response } from '../../exchange/request.ts';
import { AppliedRule, dropBody, type Edits, recordReplaced } from './applied-rule.ts';
import type { LiveRule } from './live-rule.ts';
import { MatchInput } from './matching/match-input.ts';
import { forbidsBody, withHonestFraming } from './messages/framing.ts';
import type { RuleList } from './rule-list.ts';
import { isResponse, type Step } from './step.ts';
import { refuseUnmatched } from './unmatched.ts';
import { takeUpload } from './waiting.ts';

/** A rule that applies, or that waits for the response to know. */
interface Candidate {
  rule: LiveRule;
  steps: readonly Step[];
  applied?: AppliedRule;
}

/** A fault in a step fails its exchange, in the name of its rule. */
async function blaming<Result>(applied: AppliedRule, work: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    applied.mark('Failed with an error.');
    throw new ExchangeError('rule-error', 'tapline', `The rule "${applied.rule.name}" failed: ${messageOf(error)}`);
  }
}

/** Applies the rules that may match one exchange, in order, to its request and then to its response. */
export class RuleRun {
  readonly #input: MatchInput;
  readonly #edits: Edits = {};
  readonly #candidates: Candidate[] = [];
  #response: Response | undefined;
  #routed = false;

  constructor(
    private readonly list: RuleList,
    private request: Request,
  ) {
    this.#input = new MatchInput(request.live, list.services);
  }

  async run(rules: readonly LiveRule[], next: Next): Promise<Response> {
    const { live, head, body } = this.request;
    try {
      const answer = await this.#search(rules);
      if (this.#edits.replacedRequest) recordReplaced(live, 'forwarded', this.request.body);
      if (answer) {
        live.exchange.mocked = true;
        this.#response = answer;
        await takeUpload(this.request);
      }
      const first = answer ?? (await this.#send(next));
      this.#response = first;
      const response = await this.#finish(first);
      if (answer) live.span('wait', live.began, now());
      if (!answer && response.head === first.head && !live.exchange.forwarded) return response;
      if (!response.body || response.upgrade || !forbidsBody(head.method, response.head.status)) {
        return withHonestFraming(response, head.method);
      }
      dropBody(live, this.#edits, response.body);
      return withHonestFraming({ ...response, body: undefined }, head.method);
    } catch (error) {
      this.#response?.body?.cancel(ExchangeError.from(error));
      throw error;
    } finally {
      // The client's connection moves on only once its body has been read, through whatever took its place.
      const last = this.request.body;
      if (last && last !== body && !last.piped) last.discard();
    }
  }

  /** Applies rules to the request until one answers it or ends the search. */
  async #search(rules: readonly LiveRule[]): Promise<Response | undefined> {
    const sent = this.request;
    for (const rule of rules) {
      const steps = sent.live.exchange.kind === 'tunnel' ? rule.tunnelSteps : rule.steps;
      if (rule.usedUp || steps.length === 0) continue;
      const { body } = this.#edits.replacedRequest ?? this.request;
      const verdict = await this.#input.onRequest(rule.filter, { ...sent, body });
      if (verdict === undefined) this.#candidates.push({ rule, steps });
      const applied = verdict && (await this.#claim(rule));
      if (!applied) continue;
      this.#candidates.push({ rule, steps, applied });
      this.#routed ||= rule.routes;
      for (const step of steps) {
        const result = await blaming(applied, () => (step.onRequest ?? step.answer)?.(this.request, applied));
        if (result && isResponse(result)) return result;
        this.request = result ?? this.request;
        if (step.endsSearch) return undefined;
      }
    }
    return undefined;
  }

  async #claim(rule: LiveRule): Promise<AppliedRule | undefined> {
    if (!this.list.claim(rule)) return undefined;
    const applied = new AppliedRule(rule.ref, this.request.live, this.#edits);
    await blaming(applied, () => rule.ready);
    return applied;
  }

  #appliedSteps(): { step: Step; applied: AppliedRule }[] {
    return this.#candidates.flatMap(({ steps, applied }) => (applied ? steps.map((step) => ({ step, applied })) : []));
  }

  #send(next: Next): Promise<Response> {
    if (!this.#routed && this.list.keepsUnmatched) refuseUnmatched(this.list, this.#input.subject);
    const send = this.#appliedSteps().reduceRight<Next>(
      (inner, { step: { around }, applied }) => (around ? (request) => around(request, inner, applied) : inner),
      next,
    );
    return send(this.request);
  }

  async #finish(first: Response): Promise<Response> {
    let response = first;
    let answered: Response | undefined;
    for (const candidate of this.#candidates) {
      const { rule, steps } = candidate;
      if (candidate.applied || answered || rule.usedUp) continue;
      const applied = (await this.#input.onResponse(rule.filter, first)) && (await this.#claim(rule));
      if (!applied) continue;
      candidate.applied = applied;
      for (const step of steps) answered ??= await blaming(applied, () => step.answer?.(this.request, applied));
      if (answered) applied.drop(first);
      this.#response = response = answered ?? first;
    }
    const all = this.#appliedSteps();
    for (const hook of ['onResponse', 'onDelivery'] as const) {
      for (const { step, applied } of all) {
        response = (await blaming(applied, () => step[hook]?.(response, applied, this.request))) ?? response;
        this.#response = response;
      }
    }
    if (response.upgrade) this.#editMessages(all.filter(({ step }) => step.onMessage));
    return response;
  }

  #editMessages(editors: { step: Step; applied: AppliedRule }[]): void {
    if (editors.length === 0) return;
    this.request.live.editMessage = async (message: Message) => {
      let data: Uint8Array | undefined;
      for (const { step, applied } of editors) {
        const edited = await blaming(applied, () =>
          step.onMessage?.({ ...message, data: data ?? message.data }, applied),
        );
        if (edited === null) return null;
        data = edited ?? data;
      }
      return data;
    };
  }
}
