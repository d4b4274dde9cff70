import { createHash, createPublicKey, generateKeyPairSync, type KeyObject } from 'node:crypto';
import { isIP } from 'node:net';
import { createSecureContext, type SecureContext, type SecureContextOptions } from 'node:tls';
import { domainToASCII } from 'node:url';
import { keepRecent } from '../../base/keep-recent.ts';
import type { ClientHello } from '../../wire/tls/client-hello.ts';
import { type Identity, keyToPem } from './identity.ts';
import { DAY_MS, issueCertificate } from './issue.ts';
import { ACCEPTED_GROUPS } from './key-groups.ts';
import { type LeafKeyType, leafKeyTypeFor } from './leaf-key-type.ts';
import { LEGACY_TLS } from './legacy-tls.ts';
import { needsRareSuites, RARE_SUITES } from './rare-suites.ts';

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

/** The leaves of one CA. Those of one key type share a key, since making an RSA one takes longer than a hundred handshakes. */
export class Leaves {
  readonly keyHash: string;
  /** ECDSA keys take a millisecond to make, so they are made when needed and never stored. */
  readonly #keys: Partial<Record<LeafKeyType, KeyObject>>;
  readonly #issuersPem: string;
  /** In order of last use. */
  readonly #contexts = new Map<string, { context: SecureContext; madeAt: number }>();

  constructor(
    private readonly issuer: Identity,
    rsaKey: KeyObject,
  ) {
    const publicKey = createPublicKey(rsaKey).export({ type: 'spki', format: 'der' });
    this.keyHash = createHash('sha256').update(publicKey).digest('base64');
    this.#keys = { RSA: rsaKey };
    this.#issuersPem = [issuer.certificate, ...issuer.chain].filter((one) => one.subject !== one.issuer).join('');
  }

  contextFor(given: string, legacy: boolean, hello?: ClientHello): SecureContext {
    const host = canonical(given);
    const keyType = hello ? leafKeyTypeFor(hello) : 'RSA';
    const rare = hello !== undefined && needsRareSuites(hello.offer);
    const name = `${legacy} ${rare} ${keyType} ${host}`;
    const now = Date.now();
    let entry = this.#contexts.get(name);
    if (!entry || Math.abs(now - entry.madeAt) > RENEWED_AFTER_DAYS * DAY_MS) {
      const options = { ...(legacy && LEGACY_TLS), ...(rare && RARE_SUITES) };
      entry = { context: this.#makeContext(host, options, keyType, now), madeAt: now };
    }
    keepRecent(this.#contexts, name, entry, MAX_CONTEXTS);
    return entry.context;
  }

  #makeContext(host: string, options: SecureContextOptions, keyType: LeafKeyType, now: number): SecureContext {
    const key = this.#keys[keyType] ?? generateKeyPairSync('ec', { namedCurve: keyType }).privateKey;
    this.#keys[keyType] = key;
    const validFrom = now - BACKDATED_DAYS * DAY_MS;
    const leaf = issueCertificate(
      {
        role: 'server',
        commonName: host,
        organization: 'Tapline',
        hosts: namesFor(host),
        key,
        validFrom,
        validTo: validFrom + VALID_DAYS * DAY_MS,
      },
      this.issuer,
    );
    return createSecureContext({
      key: keyToPem(key),
      cert: `${leaf}${this.#issuersPem}`,
      ...ACCEPTED_GROUPS,
      ...options,
    });
  }
}
