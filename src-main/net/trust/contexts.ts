import { constants } from 'node:crypto';
import { createSecureContext, type SecureContext, type SecureContextOptions } from 'node:tls';
import type { Endpoint, TlsOffer } from '../../../src-shared/model/index.ts';
import { messageOf } from '../../../src-shared/user-error.ts';
import { keepRecent } from '../../base/keep-recent.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import type { ClientHello } from '../../wire/tls/client-hello.ts';
import { tlsOptionsOf } from '../ca/identity.ts';
import { KEY_GROUPS } from '../ca/key-groups.ts';
import { LEGACY_TLS } from '../ca/legacy-tls.ts';
import { type IdentityFiles, readIdentity } from '../ca/read.ts';
import { mirrorOptions } from './mirror.ts';
import { readRoots } from './roots.ts';
import { sentOffer } from './sent-offer.ts';

/** Each holds its own copy of the roots, about a megabyte. */
const MAX_CONTEXTS = 32;

export interface ContextPolicy {
  /** More certificates to trust, as PEM. It must give the same array for as long as nothing has changed. */
  added(): readonly string[];
  /** Trusts `added` in place of the public and system roots, and not beside them. */
  onlyAdded?: boolean;
  identity?(endpoint: Endpoint): IdentityFiles | undefined;
  legacy?(endpoint: Endpoint): boolean;
  /** Whether an origin gets Tapline's own offer even where there is a client's to follow. */
  unmirrored?(endpoint: Endpoint): boolean;
}

export interface OriginContext {
  secureContext: SecureContext;
  /** What its ClientHello offers. */
  offer: TlsOffer | undefined;
  /** Whether that follows a client's offer. */
  mirrored: boolean;
}

interface Variant {
  identity?: IdentityFiles;
  legacy?: boolean;
  mirror?: SecureContextOptions;
  /** Issuers that the origin leaves out of its chain, as PEM. They are not trusted, and must lead to a root. */
  intermediates?: readonly string[];
}

/** TLS contexts for dialling origins and proxies. Making one with all the roots takes 40 ms, so they are cached. */
export class TlsContexts {
  /** In order of last use. */
  readonly #contexts = new Map<string, Promise<OriginContext>>();
  #roots: Promise<string[]> | undefined;
  #added: readonly string[] | undefined;

  constructor(private readonly policy: ContextPolicy) {}

  /** The context that presents no client certificate and makes Tapline's own offer. */
  async anonymous(): Promise<SecureContext> {
    return (await this.#get({})).secureContext;
  }

  /** `hello` is that of the client on whose behalf the origin is dialled. */
  async for(endpoint: Endpoint, hello?: ClientHello, intermediates?: readonly string[]): Promise<OriginContext> {
    const { policy } = this;
    // Legacy TLS is there to reach servers that a modern client's offer would not.
    const legacy = policy.legacy?.(endpoint) || undefined;
    const mirror = hello && !legacy && !policy.unmirrored?.(endpoint) ? mirrorOptions(hello) : undefined;
    try {
      return await this.#get({ identity: policy.identity?.(endpoint), legacy, mirror, intermediates });
    } catch (cause) {
      const message = `The client certificate for ${endpoint.host} cannot be used. ${messageOf(cause)}`;
      throw new ExchangeError('tls-client-certificate', 'tapline', message, { phase: 'tls', cause });
    }
  }

  #get(variant: Variant): Promise<OriginContext> {
    const added = this.policy.added();
    if (added !== this.#added) this.#contexts.clear();
    this.#added = added;
    const key = JSON.stringify(variant);
    let context = this.#contexts.get(key);
    if (!context) {
      context = this.#make(variant, added);
      context.catch(() => this.#contexts.delete(key));
    }
    keepRecent(this.#contexts, key, context, MAX_CONTEXTS);
    return context;
  }

  async #make({ identity, legacy, mirror, intermediates }: Variant, added: readonly string[]): Promise<OriginContext> {
    this.#roots ??= this.policy.onlyAdded ? Promise.resolve([]) : readRoots();
    const secureContext = createSecureContext({
      ca: [...(await this.#roots), ...added, ...(intermediates ?? [])],
      // An added certificate need not be a root. With this set, though, a fetched one would be trusted too.
      allowPartialTrustChain: !intermediates,
      ...KEY_GROUPS,
      ...mirror,
      ...(identity && tlsOptionsOf(readIdentity(identity))),
      ...(legacy && { ...LEGACY_TLS, secureOptions: constants.SSL_OP_LEGACY_SERVER_CONNECT }),
    });
    return { secureContext, offer: await sentOffer(secureContext), mirrored: mirror !== undefined };
  }
}
