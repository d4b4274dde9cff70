import { createHmac, randomBytes } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createOnce } from '../../base/files/create-once.ts';
import { fileError } from '../../base/files/file-error.ts';
import { isSameSecret, Refusal } from './guard.ts';

const hmac = (key: string, text: string): string => createHmac('sha256', key).update(text).digest('hex');
const SECRET = /^[\da-f]{64}$/;

/**
 * Lets a page that is left open get the next run's token. The page holds a key that outlives runs and only ever proves
 * that it has it, so a program that takes the port in between learns nothing. The key is for one port, so that such a
 * program cannot pass on the challenge of a Tapline on another.
 */
export class Resumption {
  readonly challenge = randomBytes(16).toString('hex');
  readonly #path: string;

  constructor(dataDir: string) {
    this.#path = join(dataDir, 'inspector.key');
  }

  keyFor(port: number | undefined): string {
    try {
      if (!existsSync(this.#path)) createOnce(this.#path, randomBytes(32).toString('hex'));
      const secret = readFileSync(this.#path, 'utf8');
      if (!SECRET.test(secret)) throw new Error('it is damaged, and can be deleted');
      return hmac(secret, String(port));
    } catch (error) {
      throw fileError('use', this.#path, error);
    }
  }

  check(port: number | undefined, proof: string): void {
    if (!isSameSecret(proof, hmac(this.keyFor(port), this.challenge))) throw new Refusal(401, 'That is not the proof.');
  }
}
