import { type IdentityFiles, readIdentity } from '../../ca/read.ts';
import type { Network } from '../../upstream/dialer.ts';
import { bypassing } from '../../upstream/routes/bypass.ts';
import { environmentRouter, variable } from '../../upstream/routes/environment.ts';
import { parseRoutes, type Route, type Router } from '../../upstream/routes/route.ts';
import { pemOf, Trust } from '../../upstream/trust/trust.ts';
import { coded } from './exit-codes.ts';
import type { SendFlags } from './flags.ts';
import { loginOf } from './request.ts';

/** `FILE:PASSWORD`, where a drive letter's colon, or one after a backslash, is part of the name. */
function identityOf({ cert, key, pass }: SendFlags): IdentityFiles | undefined {
  if (!cert) return undefined;
  const [, file = cert, password = pass] = /^((?:[a-z]:[\\/])?(?:\\:|[^:])*)(?::(.*))?$/is.exec(cert) ?? [];
  const identity = { cert: file.replaceAll('\\:', ':'), key, password };
  coded('client-certificate', () => readIdentity(identity));
  return identity;
}

function routerOf({ proxy, proxyUser, noproxy = variable(process.env, 'no_proxy') }: SendFlags): Router {
  // curl's default port is 1080. It ignores HTTP_PROXY, which a CGI request's Proxy header can set.
  const routes =
    proxy === undefined
      ? undefined
      : parseRoutes(proxy.replace(/^(?!DIRECT$)((?:http:\/\/)?(?:\S*@)?[\w.-]+)\/?$/i, '$1:1080'));
  const { HTTP_PROXY: _, ...env } = process.env;
  const chosen = routes
    ? () => routes
    : environmentRouter({ ...env, http_proxy: process.env.http_proxy, no_proxy: '', NO_PROXY: '' });
  const withLogin = (route: Route): Route =>
    route === 'DIRECT' || proxyUser === undefined ? route : { ...route, login: loginOf(proxyUser) };
  return bypassing(noproxy, async (destination) => (await chosen(destination))?.map(withLogin));
}

export function networkOf(flags: SendFlags): Network {
  const { insecure, cacert = process.env.CURL_CA_BUNDLE } = flags;
  const added = cacert && !insecure ? coded('cacert', () => pemOf([cacert])) : [];
  const identity = identityOf(flags);
  const onlyAdded = insecure || Boolean(cacert);
  return {
    router: routerOf(flags),
    trust: new Trust({ added: () => added, onlyAdded, insecure, identity: () => identity }),
  };
}
