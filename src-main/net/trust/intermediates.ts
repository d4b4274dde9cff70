import { X509Certificate } from 'node:crypto';
import type { CertificateFacts } from '../../../src-shared/model/index.ts';
import { messageOf } from '../../../src-shared/user-error.ts';
import { now } from '../../base/clock.ts';
import { keepRecent } from '../../base/keep-recent.ts';
import { childrenOf, fromDer, toDer } from '../ca/asn1.ts';

const MAX_BYTES = 64 * 1024;
const MAX_URLS = 200;
/** A failed fetch is not repeated sooner, so that every connection does not wait for it. */
const FAILURE_LASTS_MS = 30_000;
const ISSUER_URL = /^CA Issuers - URI:(http:\/\/\S+)$/gm;
/** Of the addresses that one certificate gives. */
const MAX_TRIED = 2;

export interface Intermediate {
  certificate: X509Certificate;
  url: string;
}

/** RFC 5280 section 4.2.2.1 allows one DER certificate or a PKCS#7 bundle. Some CAs serve PEM. */
function certificatesIn(bytes: Buffer): X509Certificate[] {
  try {
    return [new X509Certificate(bytes)];
  } catch {}
  try {
    const signedData = childrenOf(childrenOf(fromDer(bytes))[1])[0];
    return childrenOf(childrenOf(signedData)[3]).map((each) => new X509Certificate(toDer(each)));
  } catch {
    throw new Error('it is not a certificate');
  }
}

/** Fetches the issuers that origins leave out of their chains, from the address that a certificate gives (AIA). */
export class Intermediates {
  readonly #fetches = new Map<string, { certificates: Promise<X509Certificate[]>; retryAt?: number }>();

  constructor(private readonly download: (url: string) => AsyncIterable<Uint8Array>) {}

  /** Gives nothing if the certificate names no address. Rejects with a sentence if its issuer cannot be had there. */
  async issuerOf({ pem }: CertificateFacts): Promise<Intermediate | undefined> {
    const child = new X509Certificate(pem);
    let failure: unknown;
    for (const [, url = ''] of [...(child.infoAccess ?? '').matchAll(ISSUER_URL)].slice(0, MAX_TRIED)) {
      try {
        const found = await this.#issuerAt(url, child);
        if (found) return found;
      } catch (error) {
        failure ??= error;
      }
    }
    if (failure) throw failure;
    return undefined;
  }

  async #issuerAt(url: string, child: X509Certificate): Promise<Intermediate | undefined> {
    try {
      const issuers = (await this.#fetch(url)).filter(
        (each) => child.checkIssued(each) && child.verify(each.publicKey),
      );
      if (issuers.length === 0) throw new Error('it did not issue this certificate');
      // A self-signed certificate would be trusted as a root by any context that it was put in.
      const intermediate = issuers.find((each) => each.ca && each.subject !== each.issuer && !each.checkIssued(each));
      return intermediate && { certificate: intermediate, url };
    } catch (cause) {
      throw new Error(`Its issuer could not be had from ${url}: ${messageOf(cause).replace(/\.$/, '')}.`, { cause });
    }
  }

  #fetch(url: string): Promise<X509Certificate[]> {
    const known = this.#fetches.get(url);
    if (known && !(known.retryAt && known.retryAt < now())) return known.certificates;
    const entry: NonNullable<typeof known> = { certificates: this.#read(url) };
    entry.certificates.catch(() => {
      entry.retryAt = now() + FAILURE_LASTS_MS;
    });
    keepRecent(this.#fetches, url, entry, MAX_URLS);
    return entry.certificates;
  }

  async #read(url: string): Promise<X509Certificate[]> {
    let bytes = Buffer.alloc(0);
    for await (const piece of this.download(url)) {
      bytes = Buffer.concat([bytes, piece]);
      if (bytes.length > MAX_BYTES) throw new Error(`it is larger than ${MAX_BYTES / 1024} KB`);
    }
    return certificatesIn(bytes);
  }
}
