import { isIP } from 'node:net';
import { splitLogin } from '../../../../src-shared/curl/settings.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { readIdentity } from '../../../net/ca/read.ts';
import type { Network } from '../../../net/origins/dialer.ts';
import { bypassing } from '../../../net/routes/bypass.ts';
import { environmentRouter, variable } from '../../../net/routes/environment.ts';
import { parseRoutes, type Route, type Router } from '../../../net/routes/route.ts';
import { pemOf, Trust } from '../../../net/trust/trust.ts';
import { coded } from './exit-codes.ts';
import type { SendFlags } from './flags.ts';
import type { ConnectionSettings } from './request.ts';

function routerOf(url: string | undefined, flags: SendFlags): Router {
  const { env } = process;
  const { proxy = '', proxyUser, noproxy = variable(env, 'no_proxy') } = flags;
  const routes =
    url === undefined ? undefined : parseRoutes(/^(?:PROXY|HTTPS|SOCKS\d?) |^DIRECT/i.test(proxy) ? proxy : url);
  // curl ignores HTTP_PROXY, which a CGI request's Proxy header can set.
  const chosen = routes ? () => routes : environmentRouter({ ...env, HTTP_PROXY: '', no_proxy: '', NO_PROXY: '' });
  const withLogin = (route: Route): Route =>
    route === 'DIRECT' || proxyUser === undefined ? route : { ...route, login: splitLogin(proxyUser) };
  return bypassing(noproxy, async (destination) => (await chosen(destination))?.map(withLogin));
}

/** Reads `--resolve [+]host:port:address[,address]`. The last entry for a host wins, and `*` stands for any other. */
function fixedAddressesOf(entries: string[] = []): Network['fixedAddresses'] {
  const fixed = new Map<string, string[]>();
  for (const entry of entries) {
    const [, sign, host, port, list = ''] = /^([+-]?)([^:]+):(\d+)(?::(.+))?$/.exec(entry) ?? [];
    const addresses = list.split(',').map((address) => address.replace(/^\[(.*)\]$/, '$1'));
    const key = `${host?.toLowerCase()} ${Number(port)}`;
    if (sign === '-') fixed.delete(key);
    else if (addresses.every(isIP)) fixed.set(key, addresses);
    else throw new UserError(`--resolve takes host:port:address, with an IP address, not "${entry}".`, 'option-syntax');
  }
  return ({ host, port }) => fixed.get(`${host.toLowerCase()} ${port}`) ?? fixed.get(`* ${port}`);
}

/** Reads `--connect-to host:port:host:port`. The first entry that fits wins. */
function connectToOf(entries: string[] = []): Network['connectTo'] {
  const rules = entries.map((entry) => {
    const parts = /^(\[[^\]]*\]|[^:]*):(\d*):(\[[^\]]*\]|[^:]*)(?::(\d*))?$/.exec(entry)?.slice(1);
    const [host, port, toHost, toPort] =
      parts?.map((part = '') => part.replace(/^\[(.*)\]$/, '$1').toLowerCase()) ?? [];
    if (parts && Number(toPort) <= 65_535) return { host, port, toHost, toPort };
    throw new UserError(`--connect-to takes host:port:host:port, not "${entry}".`, 'option-syntax');
  });
  return ({ host, port }) => {
    const rule = rules.find(
      (one) =>
        (!one.host || one.host === host.toLowerCase()) &&
        (!one.port || Number(one.port) === port) &&
        (one.toHost || one.toPort),
    );
    return rule && { host: rule.toHost || host, port: Number(rule.toPort) || port };
  };
}

export function networkOf(
  { proxy, insecure, trust, clientCertificate }: ConnectionSettings,
  flags: SendFlags,
): Network {
  const cacert = trust?.[0] ?? process.env.CURL_CA_BUNDLE;
  const added = cacert && !insecure ? coded('cacert', () => pemOf([cacert])) : [];
  if (clientCertificate) coded('client-certificate', () => readIdentity(clientCertificate));
  const onlyAdded = insecure || trust !== undefined;
  const version = flags.given.filter(({ name }) => name === 'ipv4' || name === 'ipv6').at(-1)?.name;
  return {
    router: routerOf(proxy, flags),
    fixedAddresses: fixedAddressesOf(flags.resolve),
    connectTo: connectToOf(flags.connectTo),
    family: version ? (version === 'ipv4' ? 4 : 6) : undefined,
    trust: new Trust({ added: () => added, onlyAdded, insecure, identity: () => clientCertificate }),
  };
}
