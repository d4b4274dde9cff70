import { existsSync } from 'node:fs';
import type { UpstreamSetting } from '../../../src-shared/settings/client.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import { bypassing } from './bypass.ts';
import { environmentRouter } from './environment.ts';
import { Pac, type PacAccess } from './pac.ts';
import { parseRoutes, type Router } from './route.ts';

export interface Routing {
  router: Router;
  /** Loads what the router needs, and rejects with a `UserError` if it cannot. */
  check(): Promise<unknown>;
}

const PAC_LOCATION = /^file:|^https?:\/\/[^/]+\/.|^[^\s:]*[\\/]|^[a-z]:[\\/]|^(?!\w+:\/\/).*\.(?:pac|dat|js)$/i;

/** Reads the value of `--upstream`: `env`, a PAC file or URL, a PAC string, or a proxy's URL, which has no path. */
export function settingOf(spec: string): UpstreamSetting {
  const value = spec.trim();
  if (value === 'env') return { mode: 'environment', value: '', bypass: '' };
  const pac =
    !/^(?:PROXY|HTTPS?|SOCKS\d?)\s|^DIRECT$|;/i.test(value) && (PAC_LOCATION.test(value) || existsSync(value));
  return { mode: pac ? 'pac' : 'proxy', value, bypass: '' };
}

/** The router for an upstream setting, or nothing if it is always direct. Throws a `UserError` if it is invalid. */
export function routingOf({ mode, value, bypass }: UpstreamSetting, access: PacAccess): Routing | undefined {
  const fixed = (router: Router): Routing => ({ router: bypassing(bypass, router), check: async () => {} });
  switch (mode) {
    case 'direct':
      return undefined;
    case 'environment':
      return fixed(environmentRouter(process.env));
    case 'proxy': {
      const routes = parseRoutes(value);
      return routes.every((route) => route === 'DIRECT') ? undefined : fixed(() => routes);
    }
    case 'pac': {
      if (!value.trim()) throw new UserError('Give the path or the URL of the PAC file.', 'bad-proxy');
      const pac = new Pac(value.trim(), access);
      return { router: bypassing(bypass, pac.router), check: () => pac.load() };
    }
  }
}
