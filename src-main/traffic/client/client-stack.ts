import type { clientApi } from '../../../src-shared/api/client.ts';
import { type DraftInput, draft } from '../../../src-shared/draft/draft.ts';
import type { Exchange } from '../../../src-shared/model/index.ts';
import { describeIssues } from '../../../src-shared/schema-issues.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { Core, Feature } from '../../base/core/core.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import type { LiveExchange } from '../../exchange/live-exchange.ts';
import type { Recorder } from '../../exchange/recorder.ts';
import type { Next } from '../../exchange/request.ts';
import type { Upstream } from '../../net/upstream.ts';
import { SavedCookies } from './cookies/saved.ts';
import type { Outgoing } from './outgoing.ts';
import { Pools } from './pools.ts';
import { prepareDraft } from './prepare.ts';
import { Sender } from './sender.ts';
import type { Progress, Transmission } from './transmit.ts';

export interface SendOptions extends Pick<Transmission, 'onWebSocket'> {
  signal?: AbortSignal;
  /** From `createPools`, for connections that no other request shares. */
  pools?: Pools;
  /** Hears of each exchange as it begins: there is one more for every redirect, challenge and retry. */
  onExchange?(id: number): void;
  /** Called for every piece of either body. */
  onProgress?(progress: Progress): void;
}

/**
 * Both ways to send resolve with the last exchange once it has ended, which holds any `failure`. They reject with a
 * `UserError` if the request cannot be made, and with an `ExchangeError` if it is cancelled before it begins.
 */
export interface ClientStack extends Feature<typeof clientApi> {
  send(request: DraftInput, options?: SendOptions): Promise<Exchange>;
  /** Sends a request from `prepareDraft` or `prepareCaptured`. */
  sendPrepared(outgoing: Outgoing, options?: SendOptions): Promise<Exchange>;
  /** For a caller that reads the response's body itself. */
  readonly sender: Pick<Sender, 'send'>;
  /** Connection pools for `SendOptions.pools`, which the caller must close. */
  createPools(): Pools;
}

interface Parts {
  core: Core;
  recorder: Recorder;
  upstream: Upstream;
  pipeline: Next;
}

/** A failure after the last response, such as one redirect too many, still belongs on that row. */
function withFailure(live: LiveExchange, error: ExchangeError): Exchange {
  if (!live.exchange.failure) {
    Object.assign(live.exchange, { state: 'failed', failure: error.failure });
    live.recording.touch();
  }
  return live.exchange;
}

export async function createClientStack({ core, recorder, upstream, pipeline }: Parts): Promise<ClientStack> {
  const { dialer } = upstream;
  const cookies = new SavedCookies(core);
  const sender = new Sender({
    pipeline,
    recorder,
    dialer,
    authenticator: upstream.authenticator,
    jar: () => cookies.jar(),
  });
  // A connection must not outlive the route or the trust that it was opened under.
  const dialledBy = (): string =>
    JSON.stringify([
      core.settings.client.upstream,
      core.settings.proxy.clientCertificates,
      core.settings.proxy.dnsOverrides,
    ]);
  let before = dialledBy();
  core.on('trust.changed', () => sender.pools.retire());
  core.on('settings.changed', () => {
    if (before !== dialledBy()) sender.pools.retire();
    before = dialledBy();
  });

  /** "Trust once" ends with the request, so its connection is not reused. */
  function endTrustOnce(exchanges: LiveExchange[]): void {
    if (exchanges.some(({ origin }) => origin?.record.tls?.trust === 'accepted')) sender.pools.retire();
  }

  async function sendPrepared(outgoing: Outgoing, options: SendOptions = {}): Promise<Exchange> {
    const exchanges: LiveExchange[] = [];
    const onBegin = (live: LiveExchange): void => {
      exchanges.push(live);
      options.onExchange?.(live.exchange.id);
    };
    try {
      const { body, ended, live } = await sender.send(outgoing, { ...options, onBegin });
      body?.discard();
      await ended;
      return live.exchange;
    } catch (error) {
      const last = exchanges.at(-1);
      if (last && error instanceof ExchangeError) return withFailure(last, error);
      throw error;
    } finally {
      endTrustOnce(exchanges);
    }
  }

  return {
    handlers: { ...upstream.handlers, ...cookies.handlers },
    async send(request, options) {
      const checked = draft.safeParse(request);
      if (!checked.success) throw new UserError(`That request cannot be sent: ${describeIssues(checked.error)}.`);
      return sendPrepared(await prepareDraft(checked.data, core.settings.client.defaults), options);
    },
    sendPrepared,
    sender: {
      async send(outgoing, options) {
        const reply = await sender.send(outgoing, options);
        void reply.ended.then(() => endTrustOnce([reply.live]));
        return reply;
      },
    },
    createPools: () => new Pools(dialer),
    close() {
      sender.close();
      cookies.flush();
    },
  };
}
