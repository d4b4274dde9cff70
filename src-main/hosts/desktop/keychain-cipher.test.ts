import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { SecretFile } from '../../base/core/secret-file.ts';
import { scratchFolder, testCore } from '../../base/testing/core.ts';
import { keychainCipher } from './keychain-cipher.ts';

const keychain = {
  encrypt: async (text) => Buffer.from(text).reverse(),
  decrypt: async (data) => Buffer.from(data).reverse().toString(),
};
const refusing = { encrypt: () => Promise.reject(new Error('no')), decrypt: () => Promise.reject(new Error('no')) };

const open = async (dataDir, chain = keychain) =>
  new SecretFile(testCore({ dataDir, secrets: await keychainCipher(chain, dataDir) }), 'logins', z.string());

test('secrets that the keychain itself sealed open, and are saved again under the key', async () => {
  const dataDir = scratchFolder();
  const sealed = [(await keychain.encrypt('["old"]')).toString('base64')];
  writeFileSync(join(dataDir, 'logins.json'), JSON.stringify({ version: 1, plain: [], sealed }));
  const file = await open(dataDir);
  expect(file.items).toEqual(['old']);
  file.save(['old', 'hunter2']);
  const saved = JSON.parse(readFileSync(join(dataDir, 'logins.json'), 'utf8'));
  expect([saved.plain, Buffer.from(saved.sealed[0], 'base64').includes('hunter2')]).toEqual([[], false]);
  expect((await open(dataDir)).items).toEqual(['old', 'hunter2']);
});

test('a run that the keychain refuses loses neither the key nor the secrets', async () => {
  const dataDir = scratchFolder();
  (await open(dataDir)).save(['first']);
  const refused = await open(dataDir, refusing);
  expect(refused.items).toEqual([]);
  refused.save(['second']);
  expect((await open(dataDir)).items).toEqual(['first', 'second']);
});

test('a secret that was altered is refused', async () => {
  const cipher = await keychainCipher(keychain, scratchFolder());
  const sealed = cipher.encrypt('secret');
  sealed[22] ^= 1;
  expect(() => cipher.decrypt(sealed)).toThrow(/authenticate/);
});
