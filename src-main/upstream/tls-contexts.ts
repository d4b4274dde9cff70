import { constants } from 'node:crypto';
import { createSecureContext, rootCertificates, type SecureContext } from 'node:tls';
import { matchesHost } from '../../src-shared/host-pattern.ts';
import type { Endpoint } from '../../src-shared/model/index.ts';
import { messageOf } from '../../src-shared/user-error.ts';
import { tlsOptionsOf } from '../ca/identity.ts';
import { LEGACY_TLS } from '../ca/legacy-tls.ts';
import { readCertificates, readIdentity } from '../ca/read.ts';
import type { Core } from '../engine/core.ts';
import { ExchangeError } from '../pipeline/exchange-error.ts';

/** What is trusted and presented at origins. Making a context with the public roots takes 25 ms, so they are kept. */
export class TlsContexts {
  readonly #trusted: string[];
  readonly #contexts = new Map<string, SecureContext>();

  /** Throws if a file given with `--trust` cannot be read. */
  constructor(private readonly core: Core) {
    this.#trusted = (core.options.trust ?? []).flatMap((path) => readCertificates(path)).map(String);
  }

  for(endpoint: Endpoint): SecureContext {
    const { clientCertificates, legacyTlsHosts } = this.core.settings.proxy;
    const identity = clientCertificates.find(({ host }) => matchesHost(host, endpoint));
    const legacy = legacyTlsHosts.some((host) => matchesHost(host, endpoint));
    const key = JSON.stringify([legacy, identity]);
    let context = this.#contexts.get(key);
    if (!context) {
      try {
        context = createSecureContext({
          ca: this.#trusted.length ? [...rootCertificates, ...this.#trusted] : undefined,
          ...(identity && tlsOptionsOf(readIdentity(identity))),
          ...(legacy && { ...LEGACY_TLS, secureOptions: constants.SSL_OP_LEGACY_SERVER_CONNECT }),
        });
      } catch (cause) {
        const message = `The client certificate for ${endpoint.host} cannot be used. ${messageOf(cause)}`;
        throw new ExchangeError('tls-client-certificate', 'tapline', message, { phase: 'tls', cause });
      }
      this.#contexts.set(key, context);
    }
    return context;
  }
}
