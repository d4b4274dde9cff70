import { createHash, createPublicKey, type KeyObject } from 'node:crypto';
import { isIP } from 'node:net';
import { createSecureContext, type SecureContext } from 'node:tls';
import { domainToASCII } from 'node:url';
import { type Identity, keyToPem } from './identity.ts';
import { DAY_MS, issueCertificate } from './issue.ts';
import { LEGACY_TLS } from './legacy-tls.ts';

const MAX_CONTEXTS = 500;
const VALID_DAYS = 90;
/** Devices' clocks are often behind. */
const BACKDATED_DAYS = 2;
const RENEWED_AFTER_DAYS = 30;

function canonical(host: string): string {
  const bare = host
    .replace(/^\[(.*)\]$/, '$1')
    .replace(/\.$/, '')
    .toLowerCase();
  return /^[!-~]+$/.test(bare) ? bare : domainToASCII(bare) || 'invalid';
}

/** Chromium refuses an exact name whose first label has an underscore, and accepts a wildcard in its place. */
function namesFor(host: string): string[] {
  return !isIP(host) && /^[^.]*_[^.]*\./.test(host) ? [host, host.replace(/^[^.]*/, '*')] : [host];
}

/** The leaves of one CA. They share a key, since making one takes longer than a hundred handshakes. */
export class Leaves {
  readonly keyHash: string;
  readonly #keyPem: string;
  readonly #issuersPem: string;
  /** In order of last use. */
  readonly #contexts = new Map<string, { context: SecureContext; madeAt: number }>();

  constructor(
    private readonly issuer: Identity,
    private readonly key: KeyObject,
  ) {
    const publicKey = createPublicKey(key).export({ type: 'spki', format: 'der' });
    this.keyHash = createHash('sha256').update(publicKey).digest('base64');
    this.#keyPem = keyToPem(key);
    this.#issuersPem = [issuer.certificate, ...issuer.chain].filter((one) => one.subject !== one.issuer).join('');
  }

  contextFor(given: string, legacy: boolean): SecureContext {
    const host = canonical(given);
    const name = `${legacy} ${host}`;
    const now = Date.now();
    let entry = this.#contexts.get(name);
    if (!entry || Math.abs(now - entry.madeAt) > RENEWED_AFTER_DAYS * DAY_MS) {
      entry = { context: this.#makeContext(host, legacy, now), madeAt: now };
    }
    this.#contexts.delete(name);
    this.#contexts.set(name, entry);
    for (const oldest of this.#contexts.keys()) {
      if (this.#contexts.size <= MAX_CONTEXTS) break;
      this.#contexts.delete(oldest);
    }
    return entry.context;
  }

  #makeContext(host: string, legacy: boolean, now: number): SecureContext {
    const validFrom = now - BACKDATED_DAYS * DAY_MS;
    const leaf = issueCertificate(
      {
        role: 'server',
        commonName: host,
        organization: 'Tapline',
        hosts: namesFor(host),
        key: this.key,
        validFrom,
        validTo: validFrom + VALID_DAYS * DAY_MS,
      },
      this.issuer,
    );
    return createSecureContext({ key: this.#keyPem, cert: `${leaf}${this.#issuersPem}`, ...(legacy && LEGACY_TLS) });
  }
}
