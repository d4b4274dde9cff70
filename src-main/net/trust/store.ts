import { X509Certificate } from 'node:crypto';
import { join } from 'node:path';
import { z } from 'zod';
import type { Handlers } from '../../../src-shared/api/call.ts';
import type { BadCertificate, Pin, trustApi } from '../../../src-shared/api/client.ts';
import type { CertificateFacts, Endpoint } from '../../../src-shared/model/index.ts';
import type { Core } from '../../base/core/core.ts';
import { VersionedFile } from '../../base/files/versioned-file.ts';
import { readCertificates } from '../ca/read.ts';
import { factsOf } from '../sockets/certificates.ts';

function isCertificate(pem: string): boolean {
  try {
    return Boolean(new X509Certificate(pem));
  } catch {
    return false;
  }
}

const pem = z.string().refine(isCertificate, 'not a certificate');
const schema = z.object({
  certificates: z.array(pem).default([]),
  pins: z.array(z.object({ host: z.string(), port: z.number(), pem, pinnedAt: z.number() })).default([]),
});
type Saved = z.output<typeof schema>;

const factsIn = (text: string): CertificateFacts => factsOf(new X509Certificate(text));

/** The certificates that the user added, and those pinned for one host and port. */
export class TrustStore {
  readonly #file: VersionedFile<Saved>;
  /** The certificates given with `--trust`, and then the saved ones, as PEM. */
  added: readonly string[];

  constructor(
    private readonly core: Core,
    private readonly forThisRun: readonly string[],
  ) {
    const path = join(core.options.dataDir, 'trust.json');
    this.#file = new VersionedFile(path, { name: 'trust', schema, migrations: [] }, (message) =>
      core.notify('warning', message),
    );
    this.added = [...forThisRun, ...this.#file.value.certificates];
  }

  readonly handlers: Handlers<typeof trustApi> = {
    'trust.list': () => ({
      certificates: this.#file.value.certificates.map(factsIn),
      pins: this.#file.value.pins.map(({ pem, ...pin }): Pin => ({ ...pin, certificate: factsIn(pem) })),
    }),
    'trust.add': ({ path, password, bytes }) => {
      const read = readCertificates(path, password, bytes).map(String);
      this.#save({ certificates: [...new Set([...this.#file.value.certificates, ...read])] });
      return read.length;
    },
    'trust.remove': ({ fingerprint }) =>
      this.#save({
        certificates: this.#file.value.certificates.filter((each) => factsIn(each).fingerprint !== fingerprint),
      }),
    'trust.unpin': ({ host, port, fingerprint }) =>
      this.#save({
        pins: this.#file.value.pins.filter(
          (pin) => pin.host !== host || pin.port !== port || factsIn(pin.pem).fingerprint !== fingerprint,
        ),
      }),
  };

  /** The certificates that are pinned for a host and port, as PEM. */
  pinsFor({ host, port }: Endpoint): string[] {
    return this.#file.value.pins
      .filter((pin) => pin.host === host.toLowerCase() && pin.port === port)
      .map(({ pem }) => pem);
  }

  /** Pins a certificate in place of any earlier one for its host and port. */
  pin({ host: given, port, chain: [leaf] }: BadCertificate): void {
    if (!leaf) return;
    const host = given.toLowerCase();
    const others = this.#file.value.pins.filter((pin) => pin.host !== host || pin.port !== port);
    this.#save({ pins: [...others, { host, port, pem: leaf.pem, pinnedAt: Date.now() }] });
  }

  #save(change: Partial<Saved>): void {
    this.#file.save({ ...this.#file.value, ...change });
    if (change.certificates) this.added = [...this.forThisRun, ...change.certificates];
    this.core.emit('trust.changed', null);
  }
}
