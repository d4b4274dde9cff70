import type { Verification } from '../../../../src-shared/api/rules.ts';
import { type RuleInput, ruleSchema } from '../../../../src-shared/rules/index.ts';
import { describeIssues } from '../../../../src-shared/schema-issues.ts';
import { messageOf, UserError } from '../../../../src-shared/user-error.ts';
import { stepOf } from '../../../features/rules/actions/index.ts';
import type { LiveRule } from '../../../features/rules/live-rule.ts';
import { openRequest } from '../../../features/rules/messages/drafts.ts';
import { replier } from '../../../features/rules/messages/reply.ts';
import { anchored } from '../../../features/rules/rule-file.ts';
import type { RuleList } from '../../../features/rules/rule-list.ts';
import type { Step } from '../../../features/rules/step.ts';
import { describeVerification } from '../../../features/rules/unmatched.ts';
import { exactUrl, mockRule, replyFrom, urlPattern } from './mock-rule.ts';
import type { ExpectOptions, MockHandler, MockOptions, UrlPattern } from './options.ts';

/** What `verify` throws. Its `cause` is the first error that a handler threw, if one did. */
export class VerificationError extends Error {
  override readonly name = 'VerificationError';

  constructor(
    readonly verification: Verification,
    thrown: readonly unknown[],
  ) {
    const lines = [
      describeVerification(verification),
      ...thrown.map((error) => `A handler threw: ${messageOf(error)}`),
    ];
    super(['Verification failed.', ...lines].filter(Boolean).join('\n'), { cause: thrown[0] });
  }
}

/** Expectations and standing handlers. A mock that cannot work is refused when it is made, with a `UserError`. */
export class Mocks {
  readonly #list: RuleList;
  readonly #initial: readonly LiveRule[];
  #thrown: unknown[] = [];

  constructor(list: RuleList) {
    this.#list = list;
    this.#initial = list.rules;
  }

  /** Expects one request, or `times` of them, for exactly this URL. A method of `*` is any. */
  expect(method: string, url: string | URL, options: ExpectOptions = {}): this {
    return this.#mock(method, exactUrl(url), String(url), { ...options, times: options.times ?? 1 });
  }

  expectPattern(method: string, pattern: UrlPattern, options: ExpectOptions = {}): this {
    return this.#mock(method, urlPattern(pattern), String(pattern), { ...options, times: options.times ?? 1 });
  }

  /** Answers any number of requests that no expectation does. `verify` asks nothing of it. */
  handle(method: string, pattern: UrlPattern, how: MockOptions | MockHandler = {}): this {
    const url = typeof pattern === 'string' && !pattern.includes('*') ? exactUrl(pattern) : urlPattern(pattern);
    return this.#mock(method, url, String(pattern), typeof how === 'function' ? { respondWith: how } : how);
  }

  /** Adds any rule that a rules file can hold, and resolves once it is ready. */
  async addRule(rule: RuleInput): Promise<void> {
    const live = this.#compile(rule);
    await live.ready.catch(async (error: unknown) => {
      await live.close();
      throw error;
    });
    this.#add(live);
  }

  /** Throws a `VerificationError` if an expectation is not used up, a request was refused, or a handler threw. */
  verify(): void {
    const verification = this.#list.verify();
    if (!verification.ok || this.#thrown.length > 0) throw new VerificationError(verification, this.#thrown);
  }

  /** Removes every mock and rule that was added, and forgets what was requested. */
  reset(): void {
    this.#list.put(this.#initial);
    this.#list.resetHits();
    this.#thrown = [];
  }

  #mock(method: string, url: string, label: string, options: ExpectOptions): this {
    const { respondWith } = options;
    const withHandler: typeof stepOf = (action, context) =>
      action.type === 'respond' && typeof respondWith === 'function'
        ? this.#stepFor(respondWith)
        : stepOf(action, context);
    this.#add(this.#compile(mockRule(method, url, label, options), withHandler));
    return this;
  }

  #compile(rule: unknown, makeStep?: typeof stepOf): LiveRule {
    const checked = ruleSchema.safeParse(rule);
    if (!checked.success) throw new UserError(`That mock cannot be used: ${describeIssues(checked.error)}.`);
    return this.#list.compile(anchored(checked.data, process.cwd()), undefined, makeStep);
  }

  /** Rules that only change traffic go first, then expectations, then what stands, and last those of a rules file. */
  #add(live: LiveRule): void {
    const rank = (one: LiveRule): number => {
      if (this.#initial.includes(one)) return 3;
      return one.settles ? (one.rule.times ? 1 : 2) : 0;
    };
    this.#list.put([...this.#list.rules, live].sort((a, b) => rank(a) - rank(b)));
  }

  #stepFor(handler: MockHandler): Step {
    return {
      answer: async (request, applied) => {
        const { draft } = await openRequest(request, applied);
        try {
          const reply = replyFrom(await handler(draft));
          applied.mark(`Answered with ${reply.status}.`);
          return replier(reply)();
        } catch (error) {
          this.#thrown.push(error);
          throw new UserError(messageOf(error));
        }
      },
    };
  }
}
