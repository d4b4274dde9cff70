import type { Handlers } from '../../../src-shared/api/call.ts';
import type { upstreamApi } from '../../../src-shared/api/client.ts';
import { parseRequestUrl } from '../../../src-shared/request-url.ts';
import type { UpstreamSetting } from '../../../src-shared/settings/client.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { Core } from '../../base/core/core.ts';
import { destinationOf } from '../../exchange/request.ts';
import type { CredentialStore } from '../auth/credential-store.ts';
import { checkBypass } from './bypass.ts';
import { type Routing, routingOf, settingOf } from './choice.ts';
import { PROXY_VARIABLES, variable } from './environment.ts';
import type { PacAccess } from './pac.ts';
import { formatRoute, parseRoutes, proxyOrigin, type Router, withoutLogins } from './route.ts';

/** The routes that `--upstream` gives, or else the settings. */
export class EngineRoutes {
  readonly #forThisRun: UpstreamSetting | undefined;
  #current: { setting: UpstreamSetting; routing: Routing | undefined } | undefined;

  constructor(
    private readonly core: Core,
    private readonly credentials: CredentialStore,
    private readonly access: PacAccess,
  ) {
    const { upstream } = core.options;
    this.#forThisRun = upstream === undefined ? undefined : settingOf(upstream);
  }

  readonly router: Router = (destination) => this.#routing?.router(destination);

  readonly handlers: Handlers<typeof upstreamApi> = {
    'upstream.state': () => ({
      override: this.#forThisRun && withoutLogins(this.core.options.upstream ?? ''),
      environment: PROXY_VARIABLES.map((name) => [name, withoutLogins(variable(process.env, name))]),
    }),
    'upstream.set': async (setting) => {
      if (setting.mode === 'proxy' && !/[^\s;]/.test(setting.value))
        throw new UserError('Give the address of the proxy, such as http://host:3128.', 'bad-proxy');
      if (setting.mode !== 'direct') checkBypass(setting.bypass);
      await routingOf(setting, this.access)?.check();
      this.#current = undefined;
      this.core.updateSettings({ client: { upstream: this.#withLoginsStored(setting) } });
    },
    'upstream.routesTo': async ({ url }) =>
      (await this.router(destinationOf(parseRequestUrl(url))))?.map(formatRoute) ?? ['DIRECT'],
  };

  /** Whether any connection may go through a proxy. */
  get routed(): boolean {
    return this.#setting.mode !== 'direct';
  }

  /** Rejects if `--upstream` cannot be used. */
  async check(): Promise<void> {
    if (this.#forThisRun) await this.#routing?.check();
  }

  get #setting(): UpstreamSetting {
    return this.#forThisRun ?? this.core.settings.client.upstream;
  }

  get #routing(): Routing | undefined {
    const setting = this.#setting;
    if (this.#current?.setting === setting) return this.#current.routing;
    // Every change of any setting replaces this one's object, and a PAC file should not be read again for that.
    const kept = JSON.stringify(this.#current?.setting) === JSON.stringify(setting) ? this.#current : undefined;
    this.#current = { setting, routing: kept ? kept.routing : routingOf(setting, this.access) };
    return this.#current.routing;
  }

  /** Passwords belong with the other secrets, and not in the settings file. */
  #withLoginsStored(setting: UpstreamSetting): UpstreamSetting {
    const routes = setting.mode === 'proxy' ? parseRoutes(setting.value) : [];
    let moved = false;
    for (const route of routes) {
      if (route === 'DIRECT' || !route.login) continue;
      this.credentials.setProxyLogin(proxyOrigin(route), route.login);
      moved = true;
    }
    return moved ? { ...setting, value: routes.map(formatRoute).join('; ') } : setting;
  }
}
