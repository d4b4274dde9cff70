import { createPrivateKey, generateKeyPair, type KeyObject, randomBytes } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { messageOf, UserError } from '../../../src-shared/user-error.ts';
import { writeAtomically } from '../../base/files/atomic.ts';
import { createOnce } from '../../base/files/create-once.ts';
import { fileError } from '../../base/files/file-error.ts';
import { type Identity, keyToPem, tlsOptionsOf } from './identity.ts';
import { DAY_MS, issueCertificate } from './issue.ts';
import { readIdentity } from './read.ts';

const VALID_DAYS = 3650;

export interface CaKeys {
  identity: Identity;
  leafKey: KeyObject;
}

async function newKey(): Promise<KeyObject> {
  return (await promisify(generateKeyPair)('rsa', { modulusLength: 2048 })).privateKey;
}

async function newIdentity(): Promise<Identity> {
  const key = await newKey();
  const now = Date.now();
  const certificate = issueCertificate({
    role: 'authority',
    // A device may trust several, and its settings show only the name.
    commonName: `Tapline CA ${new Date(now).toISOString().slice(0, 10)} ${randomBytes(3).toString('hex')}`,
    organization: 'Tapline',
    key,
    validFrom: now - 2 * DAY_MS,
    validTo: now + VALID_DAYS * DAY_MS,
  });
  return { key, certificate, chain: [] };
}

function bundle(identity: Identity): string {
  const { key, cert } = tlsOptionsOf(identity);
  return key + cert;
}

/**
 * The `ca` folder. `ca.key` holds the key and the certificate together, so that one step creates or replaces both,
 * and `ca.pem` is a copy of the certificate.
 */
export class CaFolder {
  readonly certificatePath: string;
  readonly #keyPath: string;
  readonly #leafKeyPath: string;

  constructor(private readonly path: string) {
    this.certificatePath = join(path, 'ca.pem');
    this.#keyPath = join(path, 'ca.key');
    this.#leafKeyPath = join(path, 'leaf.key');
  }

  /** Reads the CA, which is made on first use. */
  async load(): Promise<CaKeys> {
    try {
      const [identity, leafKey] = await Promise.all([this.#loadIdentity(), this.#loadLeafKey()]);
      const pem = identity.certificate.toString();
      if (!existsSync(this.certificatePath) || readFileSync(this.certificatePath, 'utf8') !== pem) {
        writeAtomically(this.certificatePath, pem);
      }
      return { identity, leafKey };
    } catch (error) {
      throw fileError('keep the CA in', this.path, error);
    }
  }

  /** Replaces the CA with this one, or with a new one. The one before is kept as `previous.key`, which can be imported. */
  async replace(previous: Identity, given?: Identity): Promise<CaKeys> {
    const [identity, leafKey] = await Promise.all([given ?? newIdentity(), newKey()]);
    try {
      writeAtomically(join(this.path, 'previous.key'), bundle(previous));
      writeAtomically(this.#leafKeyPath, keyToPem(leafKey));
      writeAtomically(this.#keyPath, bundle(identity));
      writeAtomically(this.certificatePath, identity.certificate.toString());
    } catch (error) {
      throw fileError('keep the CA in', this.path, error);
    }
    return { identity, leafKey };
  }

  async #loadIdentity(): Promise<Identity> {
    // In this order, since another process writes the key first.
    if (!existsSync(this.certificatePath) && !existsSync(this.#keyPath)) {
      createOnce(this.#keyPath, bundle(await newIdentity()));
    }
    try {
      return readIdentity({ cert: this.#keyPath });
    } catch (cause) {
      // Devices trust this CA, so it is never replaced unasked.
      const advice = `Restore it, or remove ${this.path} to have a new CA made, which your devices must trust again.`;
      throw new UserError(`The CA cannot be loaded. ${messageOf(cause)} ${advice}`, 'damaged', { cause });
    }
  }

  async #loadLeafKey(): Promise<KeyObject> {
    if (!existsSync(this.#leafKeyPath)) createOnce(this.#leafKeyPath, keyToPem(await newKey()));
    try {
      return createPrivateKey(readFileSync(this.#leafKeyPath));
    } catch {
      const key = await newKey();
      writeAtomically(this.#leafKeyPath, keyToPem(key));
      return key;
    }
  }
}
