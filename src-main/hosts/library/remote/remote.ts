import { setMaxListeners } from 'node:events';
import type { ExchangeDetail, ExchangeSummary } from '../../../../src-shared/api/exchange-shapes.ts';
import type { ApiRoute, RouteInput, RouteOutput } from '../../../../src-shared/api/stable.ts';
import { type RuleInput, ruleSchema } from '../../../../src-shared/rules/index.ts';
import { describeIssues } from '../../../../src-shared/schema-issues.ts';
import { codeOf, UserError } from '../../../../src-shared/user-error.ts';
import { dataDirOf } from '../../../base/files/data-dir.ts';
import { anchored } from '../../../features/rules/rule-file.ts';
import { exactUrl, mockRule, urlPattern } from '../mocks/mock-rule.ts';
import { VerificationError } from '../mocks/mocks.ts';
import type { ExpectOptions, MockResponse, UrlPattern } from '../mocks/options.ts';
import { type ApiAddress, ApiConnection, type RouteArguments } from './connection.ts';
import { readEvents, type TaplineEvent } from './events.ts';
import { findRunning, type Status } from './find.ts';
import { verificationOf } from './verification.ts';

/** A data folder, by default the usual one, with the proxy's port if several Taplines run on it. Or an address. */
export type ConnectOptions = { dataDir?: string; port?: number } | ApiAddress;

/** A mock in another process cannot call a function here, so its response is data. */
export type RemoteMockOptions = Omit<ExpectOptions, 'respondWith'> & { respondWith?: MockResponse };

export interface WaitOptions {
  /** 30,000 unless given. */
  timeoutMs?: number;
  /** Only exchanges with a higher id count. By default, those begun since connecting do. */
  after?: number;
}

/** A running Tapline, as a test or a script drives it. Its errors are `UserError`s with the API's codes. */
export class RemoteTapline {
  readonly #connection: ApiConnection;
  readonly #closing = new AbortController();
  /** The newest exchange at the time of connecting. */
  readonly #start: number;
  readonly #ruleIds = new Set<string>();
  /** Rules are added one at a time, so that they keep the order in which they were asked for. */
  #adding: Promise<unknown> = Promise.resolve();

  private constructor(
    connection: ApiConnection,
    /** As it was at the time of connecting. `proxy` and `ca` are what a browser or a client needs. */
    readonly status: Status,
    start: number,
  ) {
    this.#connection = connection;
    this.#start = start;
    setMaxListeners(0, this.#closing.signal);
  }

  static async connect(options: ConnectOptions): Promise<RemoteTapline> {
    const connection =
      'api' in options
        ? new ApiConnection(options)
        : (await findRunning(dataDirOf(options.dataDir), options.port)).connection;
    const status = await connection.request('GET /status');
    const { exchanges } = await connection.request('GET /exchanges', { order: 'newest', limit: 1 });
    return new RemoteTapline(connection, status, exchanges[0]?.id ?? 0);
  }

  /** Calls any route of the API, as in `request('PATCH /exchanges/{id}', { id, pinned: true })`. */
  request<At extends ApiRoute>(route: At, ...[input, signal]: RouteArguments<At>): Promise<RouteOutput<At>> {
    return this.#connection.request(route, ...([input, signal ?? this.#closing.signal] as RouteArguments<At>));
  }

  /** The exchanges that match and were begun since connecting, oldest first. With `after: 0`, all that match. */
  async exchanges(filter = '', { after = this.#start }: Pick<WaitOptions, 'after'> = {}): Promise<ExchangeSummary[]> {
    const all: ExchangeSummary[] = [];
    let cursor: string | null = String(after);
    while (cursor !== null) {
      const page: RouteOutput<'GET /exchanges'> = await this.request('GET /exchanges', { filter, cursor, limit: 1000 });
      all.push(...page.exchanges);
      cursor = page.next;
    }
    return all;
  }

  exchange(id: number): Promise<ExchangeDetail> {
    return this.request('GET /exchanges/{id}', { id });
  }

  /** The first exchange that matches, once it has ended. It may have ended already, so there is no race. */
  async waitFor(
    filter: string,
    { timeoutMs = 30_000, after = this.#start }: WaitOptions = {},
  ): Promise<ExchangeDetail> {
    return this.exchange((await this.request('GET /wait', { filter, after, timeout: timeoutMs / 1000 })).id);
  }

  /** Answers requests for a URL or a pattern, and gives the rule's id. A method of `*` is any. */
  async mock(method: string, url: UrlPattern, options: RemoteMockOptions = {}): Promise<string> {
    if (typeof options.respondWith === 'function') {
      throw new UserError('A running Tapline cannot call a function of this program. Give respondWith a response.');
    }
    const match = typeof url === 'string' && !url.includes('*') ? exactUrl(url) : urlPattern(url);
    return this.addRule(mockRule(method, match, String(url), options) as RuleInput);
  }

  /** Adds a rule after this client's others and ahead of the user's, and gives its id. It is never saved. */
  addRule(rule: RuleInput): Promise<string> {
    const adding = this.#adding.then(async () => {
      const checked = ruleSchema.safeParse(rule);
      if (!checked.success) throw new UserError(`That rule cannot be used: ${describeIssues(checked.error)}.`);
      this.#closing.signal.throwIfAborted();
      const { rules } = await this.#connection.request('GET /rules');
      const at = rules.map(({ id }) => this.#ruleIds.has(id)).lastIndexOf(true) + 1;
      const input = { rules: [anchored(checked.data, process.cwd())], at, temporary: true };
      const [id = ''] = (await this.#connection.request('POST /rules', input)).ids;
      this.#ruleIds.add(id);
      return id;
    });
    this.#adding = adding.catch(() => {});
    return adding;
  }

  async removeRule(id: string): Promise<void> {
    await this.#connection.request('DELETE /rules/{id}', { id });
    this.#ruleIds.delete(id);
  }

  /** Throws a `VerificationError` if a rule with `times` that this client added is not used up. */
  async verify(): Promise<void> {
    const verification = await verificationOf(this.#connection, [...this.#ruleIds]);
    if (!verification.ok) throw new VerificationError(verification, []);
  }

  /** Events until the loop is left, this client is closed or Tapline stops. The first, `ready`, says that they flow. */
  async *events(options: RouteInput<'GET /events'> = {}): AsyncGenerator<TaplineEvent> {
    const { signal } = this.#closing;
    try {
      yield* readEvents(await this.#connection.open('GET /events', options, signal));
    } catch (error) {
      if (!signal.aborted) throw this.#connection.failure(error);
    }
  }

  /** Ends this client's waits and streams, and removes the rules that it added. */
  async close(): Promise<void> {
    this.#closing.abort(new UserError('This client has been closed.', 'closed'));
    await this.#adding;
    try {
      for (const id of this.#ruleIds) await this.removeRule(id);
    } catch (error) {
      // The rules of a Tapline that has stopped went with it.
      if (!['not-running', 'closed', 'unauthorized'].includes(codeOf(error) ?? '')) throw error;
    }
  }
}

/** Connects to the Tapline that is running, the desktop app included. */
export const connect = (options: ConnectOptions = {}): Promise<RemoteTapline> => RemoteTapline.connect(options);
