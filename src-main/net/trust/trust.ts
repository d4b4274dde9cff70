import type { BadCertificate } from '../../../src-shared/api/client.ts';
import type { Endpoint, TlsFacts } from '../../../src-shared/model/index.ts';
import type { RequestSettings } from '../../../src-shared/request-options.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import { readCertificates } from '../ca/read.ts';
import { FOREVER, withDeadline } from '../sockets/deadline.ts';
import { certificateFailure } from '../sockets/tls-failures.ts';
import { type ContextPolicy, TlsContexts } from './contexts.ts';

/** How long "Trust once" applies to new connections, if the one that it was for closed during the prompt. */
const GRACE_MS = 30_000;

type Verdict = 'pinned' | 'accepted' | undefined;
export type Presented = Omit<BadCertificate, 'code' | 'message'>;

export interface TrustPolicy extends ContextPolicy {
  insecure?: boolean;
  /** Whether the user has pinned this certificate for its host and port. */
  pinned?(presented: Presented): boolean;
  /** Decides on a certificate that the roots do not vouch for. Without it, the answer is no. */
  decide?(bad: BadCertificate): Verdict | Promise<Verdict>;
}

export type TrustSettings = Pick<RequestSettings, 'insecure' | 'trust' | 'clientCertificate'>;

/** Every certificate in these files, as PEM. */
export const pemOf = (files: readonly string[] = []): string[] =>
  files.flatMap((path) => readCertificates(path)).map(String);

const keyOf = ({ host, port, chain }: Presented): string => `${host.toLowerCase()} ${port} ${chain[0]?.fingerprint}`;

/** Decides whether an origin's or a proxy's certificate is accepted, and holds the TLS contexts that verify it. */
export class Trust {
  readonly contexts: TlsContexts;
  readonly #deciding = new Map<string, Promise<Verdict>>();
  readonly #held = new Set<{ key: string }>();

  constructor(private readonly policy: TrustPolicy) {
    this.contexts = new TlsContexts(policy);
  }

  /** A copy with one request's own trust settings added. Throws if a file cannot be read. */
  with({ insecure, trust, clientCertificate }: TrustSettings): Trust {
    if (insecure === undefined && !trust?.length && !clientCertificate) return this;
    const { policy } = this;
    const added = [...policy.added(), ...pemOf(trust)];
    return new Trust({
      ...policy,
      added: () => added,
      insecure: insecure || policy.insecure,
      identity: clientCertificate ? () => clientCertificate : policy.identity,
    });
  }

  /** Whether a certificate is accepted even if it fails verification, with nobody asked. */
  accepts(presented: Presented): TlsFacts['trust'] {
    if (this.policy.insecure) return 'insecure';
    if (this.policy.pinned?.(presented)) return 'pinned';
    const key = keyOf(presented);
    return [...this.#held].some((held) => held.key === key) ? 'accepted' : undefined;
  }

  /**
   * Says why a certificate that failed verification for `reason` is accepted after all, or rejects with its fault.
   * Connections that show the same one share one decision. `alive` says whether this one has outlasted the wait.
   */
  async judge(
    connection: LiveConnection,
    presented: Presented,
    reason: string,
    alive: () => boolean,
  ): Promise<TlsFacts['trust']> {
    const known = this.accepts(presented);
    if (known) return known;
    const key = keyOf(presented);
    const fault = certificateFailure(reason, presented.host, presented.chain);
    if (presented.chain.length === 0) throw fault;
    const decided = this.#decide(key, { ...presented, code: fault.code, message: fault.message }).then((verdict) => {
      if (!verdict) throw fault;
      if (alive()) return verdict;
      if (verdict === 'accepted') setTimeout(this.#hold(key), GRACE_MS).unref();
      const message = 'The origin closed the connection while its certificate was being judged.';
      throw new ExchangeError('origin-closed', 'origin', message, { retry: 'always', phase: 'tls' });
    });
    return withDeadline(connection, FOREVER, () => fault, decided);
  }

  /** Goes on accepting a certificate that was accepted once, until the function that it returns is called. */
  keepAccepting({ host, port }: Endpoint, { trust, chain = [] }: TlsFacts = {}): (() => void) | undefined {
    return trust === 'accepted' ? this.#hold(keyOf({ host, port, chain })) : undefined;
  }

  #hold(key: string): () => void {
    const held = { key };
    this.#held.add(held);
    return () => this.#held.delete(held);
  }

  #decide(key: string, bad: BadCertificate): Promise<Verdict> {
    const decision =
      this.#deciding.get(key) ?? (async () => this.policy.decide?.(bad))().finally(() => this.#deciding.delete(key));
    this.#deciding.set(key, decision);
    return decision;
  }
}
