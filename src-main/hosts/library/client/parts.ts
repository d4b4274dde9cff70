import type { StoredCredentials } from '../../../../src-shared/api/client.ts';
import { parseRequestUrl } from '../../../../src-shared/request-url.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { nameOf } from '../../../exchange/request.ts';
import { Authenticator } from '../../../net/auth/authenticator.ts';
import { bestFor, type CredentialSource } from '../../../net/auth/credentials.ts';
import { originOfUrl } from '../../../net/auth/negotiation.ts';
import { readCertificates } from '../../../net/ca/read.ts';
import { routingOf, settingOf } from '../../../net/routes/choice.ts';
import { parseRoutes, proxyOriginOf, type Router } from '../../../net/routes/route.ts';
import { Trust } from '../../../net/trust/trust.ts';
import type { CookieJar } from '../../../traffic/client/cookies/jar.ts';
import { download } from '../../../traffic/client/download.ts';
import type { Sender } from '../../../traffic/client/sender.ts';
import { standaloneSender } from '../../../traffic/client/standalone.ts';
import type { ClientOptions } from './options.ts';

function trustOf({ trust = [], insecure, clientCertificate, badCertificate }: ClientOptions): Trust {
  const added = trust
    .flatMap((file) => (typeof file === 'string' ? readCertificates(file) : readCertificates(file.path, file.password)))
    .map(String);
  return new Trust({
    added: () => added,
    insecure,
    identity: () => clientCertificate,
    async decide(bad) {
      const [leaf] = bad.chain;
      return leaf && (await badCertificate?.(leaf, bad.host, bad.port, bad)) === true ? 'accepted' : undefined;
    },
  });
}

function routerOf({ proxy, findProxy, lookup }: ClientOptions, trust: Trust): Router | undefined {
  if (findProxy) {
    return async (to) => {
      const answer: unknown = await findProxy(new URL(`${to.scheme}://${nameOf(to)}`));
      if (typeof answer === 'string') return parseRoutes(answer);
      throw new UserError(`findProxy must give a PAC string such as "DIRECT", and gave ${answer}.`, 'bad-proxy');
    };
  }
  if (proxy === undefined) return undefined;
  return routingOf(settingOf(proxy), { lookup, download: (url) => download(url, { lookup, trust }) })?.router;
}

function credentialsOf({ credentials = [], authenticate }: ClientOptions): CredentialSource {
  const entries = credentials.map(({ url, realm = '', proxy = false, username, password }): StoredCredentials => {
    const place = proxy
      ? { origin: proxyOriginOf(url), path: '/' }
      : { origin: originOfUrl(url), path: parseRequestUrl(url).target };
    return { ...place, realm, proxy, username, password };
  });
  return { stored: (request) => bestFor(entries, request), ask: authenticate };
}

/** The sender that a client's options describe. Throws a `UserError` if a file or a proxy in them cannot be used. */
export function senderOf(options: ClientOptions, jar: CookieJar): Sender {
  const trust = trustOf(options);
  const source = credentialsOf(options);
  const network = {
    trust,
    lookup: options.lookup,
    router: routerOf(options, trust),
    proxyAuthenticator: new Authenticator(source),
  };
  return standaloneSender(network, { authenticator: new Authenticator(source), jar: () => jar });
}
