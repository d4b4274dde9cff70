import type { Handlers } from '../../src-shared/api/call.ts';
import type { credentialsApi, keyLogApi, promptsApi, trustApi, upstreamApi } from '../../src-shared/api/client.ts';
import { matchesHost } from '../../src-shared/host-pattern.ts';
import type { RequestSettings } from '../../src-shared/request-options.ts';
import type { Core } from '../base/core/core.ts';
import { Prompts } from '../base/core/prompts.ts';
import type { Recorder } from '../exchange/recorder.ts';
import type { Stage } from '../exchange/request.ts';
import type { Authenticator } from './auth/authenticator.ts';
import { CredentialStore } from './auth/credential-store.ts';
import { Dialer, type Network } from './origins/dialer.ts';
import { EngineRoutes } from './routes/engine-routes.ts';
import { proxyChallengeStage } from './routes/forward.ts';
import { proxyOriginOf } from './routes/route.ts';
import { createKeyLog, keyLogHandlers } from './sockets/key-log.ts';
import { engineTrust } from './trust/engine-trust.ts';
import { Intermediates } from './trust/intermediates.ts';
import { TrustStore } from './trust/store.ts';
import { pemOf } from './trust/trust.ts';

/** The roots are read this long after start-up, so that they delay neither it nor the first request. */
const WARM_UP_MS = 300;
const ISSUER_FETCH: RequestSettings = { totalTimeout: 5000, followRedirects: true, maxRedirects: 2 };

/** The engine's dialer with its routes, trust and credentials. Proxied and composed requests share it. */
export interface Upstream {
  dialer: Dialer;
  /** The pipeline's last stages. */
  stages: Stage[];
  /** Answers origins' challenges with stored credentials, or else by asking the user. */
  authenticator: Authenticator;
  handlers: Handlers<
    typeof credentialsApi & typeof keyLogApi & typeof promptsApi & typeof trustApi & typeof upstreamApi
  >;
  close(): void;
}

interface UpstreamParts {
  core: Core;
  recorder: Recorder;
  /** Fetches a small document, such as a PAC file. The client stack does it, a layer above this one. */
  download(url: string, network: Network, settings?: RequestSettings): AsyncGenerator<Uint8Array>;
}

/** Rejects if a file given with `--trust`, or what was given with `--upstream`, cannot be used. */
export async function createUpstream({ core, recorder, download }: UpstreamParts): Promise<Upstream> {
  const { lookup } = core.options;
  const prompts = new Prompts(core);
  const credentials = new CredentialStore(core, prompts, proxyOriginOf);
  const store = new TrustStore(core, pemOf(core.options.trust));
  const trust = engineTrust(core, store, prompts);
  const routes = new EngineRoutes(core, credentials, {
    lookup,
    download: (url) => download(url, { lookup, trust }),
  });
  await routes.check();
  const reach: Network = {
    lookup,
    dnsOverride: (endpoint) =>
      core.settings.proxy.dnsOverrides.find(({ host }) => matchesHost(host, endpoint))?.address,
    trust,
    router: routes.router,
    proxyAuthenticator: credentials.forProxies,
    apiPorts: core.apiPorts,
  };
  const intermediates = new Intermediates((url) => download(url, reach, ISSUER_FETCH));
  const network = { ...reach, intermediates, logKeys: createKeyLog(core) };
  const warmUp = setTimeout(() => trust.contexts.anonymous().catch(() => {}), WARM_UP_MS).unref();
  return {
    dialer: new Dialer(network, recorder),
    stages: [proxyChallengeStage(() => routes.routed)],
    authenticator: credentials.forOrigins,
    handlers: {
      ...prompts.handlers,
      ...credentials.handlers,
      ...store.handlers,
      ...routes.handlers,
      ...keyLogHandlers(core),
    },
    close() {
      clearTimeout(warmUp);
      prompts.dismissAll();
    },
  };
}
