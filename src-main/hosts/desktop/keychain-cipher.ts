import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import type { SecretCipher } from '../../base/core/options.ts';
import { createOnce } from '../../base/files/create-once.ts';
import { readVersioned } from '../../base/files/versioned-file.ts';

/** The system's store of keys. It may ask the user, and may refuse. */
export interface Keychain {
  encrypt(text: string): Promise<Buffer>;
  decrypt(data: Buffer): Promise<string>;
}

const KEY_FORMAT = { name: 'keychain', schema: z.object({ key: z.string() }), migrations: [] };
const MARK = Buffer.from('tapline1');
const [NONCE_BYTES, TAG_BYTES] = [12, 16];

const isOurs = (data: Buffer): boolean => data.subarray(0, MARK.length).equals(MARK);

/** The data folder's key, made on first use. A key that the keychain will not open is never replaced. */
async function openKey(keychain: Keychain, dataDir: string): Promise<Buffer> {
  const path = join(dataDir, 'keychain.json');
  if (!existsSync(path)) {
    const key = await keychain.encrypt(randomBytes(32).toString('base64'));
    createOnce(path, JSON.stringify({ version: 1, key: key.toString('base64') }));
  }
  return Buffer.from(await keychain.decrypt(Buffer.from(readVersioned(path, KEY_FORMAT).key, 'base64')), 'base64');
}

function sealedIn(path: string): string[] {
  try {
    return z.array(z.string()).parse(JSON.parse(readFileSync(path, 'utf8')).sealed);
  } catch {
    return [];
  }
}

/** The text of each list that version 0.1.0 had the keychain itself encrypt, by its base64. */
async function openDirectlySealed(keychain: Keychain, dataDir: string): Promise<Map<string, string | undefined>> {
  const opened = new Map<string, string | undefined>();
  for (const name of readdirSync(dataDir).filter((each) => each.endsWith('.json'))) {
    for (const sealed of sealedIn(join(dataDir, name))) {
      const data = Buffer.from(sealed, 'base64');
      if (!isOurs(data)) opened.set(sealed, await keychain.decrypt(data).catch(() => undefined));
    }
  }
  return opened;
}

/**
 * Encrypts secrets with AES-256-GCM, under a key that the keychain protects. Secrets are read and saved synchronously,
 * which Electron's keychain calls are not, so the keychain is asked once, here. If it refuses, every call throws.
 */
export async function keychainCipher(keychain: Keychain, dataDir: string): Promise<SecretCipher> {
  const opened = await openKey(keychain, dataDir).catch(() => undefined);
  const directlySealed = await openDirectlySealed(keychain, dataDir);
  const refuse = (): never => {
    throw new Error('The keychain refused.');
  };
  return {
    encrypt(text) {
      const nonce = randomBytes(NONCE_BYTES);
      const cipher = createCipheriv('aes-256-gcm', opened ?? refuse(), nonce);
      return Buffer.concat([MARK, nonce, cipher.update(text, 'utf8'), cipher.final(), cipher.getAuthTag()]);
    },
    decrypt(data) {
      if (!isOurs(data)) return directlySealed.get(data.toString('base64')) ?? refuse();
      const start = MARK.length + NONCE_BYTES;
      const decipher = createDecipheriv('aes-256-gcm', opened ?? refuse(), data.subarray(MARK.length, start));
      decipher.setAuthTag(data.subarray(-TAG_BYTES));
      return Buffer.concat([decipher.update(data.subarray(start, -TAG_BYTES)), decipher.final()]).toString();
    },
  };
}
