import { constants } from 'node:crypto';
import { createSecureContext, type SecureContext, type SecureContextOptions } from 'node:tls';
import type { Endpoint } from '../../../src-shared/model/index.ts';
import { messageOf } from '../../../src-shared/user-error.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import { tlsOptionsOf } from '../ca/identity.ts';
import { LEGACY_TLS } from '../ca/legacy-tls.ts';
import { type IdentityFiles, readIdentity } from '../ca/read.ts';
import { KEY_GROUPS } from './key-groups.ts';
import { readRoots } from './roots.ts';

export interface ContextPolicy {
  /** PEM. It must give the same array for as long as nothing has changed. */
  added(): readonly string[];
  /** Trusts `added` in place of the public and system roots, and not beside them. */
  onlyAdded?: boolean;
  identity?(endpoint: Endpoint): IdentityFiles | undefined;
  legacy?(endpoint: Endpoint): boolean;
}

/** What is trusted and presented at origins. Making a context with all the roots takes 40 ms, so they are kept. */
export class TlsContexts {
  readonly #contexts = new Map<string, SecureContext>();
  #roots: Promise<string[]> | undefined;
  #added: readonly string[] | undefined;

  constructor(private readonly policy: ContextPolicy) {}

  /** One that presents no client certificate. */
  anonymous(): Promise<SecureContext> {
    return this.#get(undefined, false);
  }

  async for(endpoint: Endpoint): Promise<SecureContext> {
    try {
      return await this.#get(this.policy.identity?.(endpoint), this.policy.legacy?.(endpoint) ?? false);
    } catch (cause) {
      const message = `The client certificate for ${endpoint.host} cannot be used. ${messageOf(cause)}`;
      throw new ExchangeError('tls-client-certificate', 'tapline', message, { phase: 'tls', cause });
    }
  }

  async #get(identity: IdentityFiles | undefined, legacy: boolean): Promise<SecureContext> {
    this.#roots ??= this.policy.onlyAdded ? Promise.resolve([]) : readRoots();
    const roots = await this.#roots;
    const added = this.policy.added();
    if (added !== this.#added) this.#contexts.clear();
    this.#added = added;
    const key = JSON.stringify([legacy, identity]);
    let context = this.#contexts.get(key);
    if (!context) {
      const options: SecureContextOptions = {
        ca: [...roots, ...added],
        // So that an added certificate need not be a root.
        allowPartialTrustChain: true,
        ...KEY_GROUPS,
        ...(identity && tlsOptionsOf(readIdentity(identity))),
        ...(legacy && { ...LEGACY_TLS, secureOptions: constants.SSL_OP_LEGACY_SERVER_CONNECT }),
      };
      context = createSecureContext(options);
      this.#contexts.set(key, context);
    }
    return context;
  }
}
