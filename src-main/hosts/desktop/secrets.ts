import { safeStorage } from 'electron';
import type { SecretCipher } from '../../base/core/options.ts';
import { type Keychain, keychainCipher } from './keychain-cipher.ts';

/** Old versions of Electron have only the synchronous calls, and version 46 has only the others. */
const storage: Partial<typeof safeStorage> = safeStorage;

const keychain: Keychain = {
  encrypt: async (text) => storage.encryptStringAsync?.(text) ?? safeStorage.encryptString(text),
  decrypt: async (data) => (await storage.decryptStringAsync?.(data))?.result ?? safeStorage.decryptString(data),
};

/** Only Linux may lack a keychain. Chromium's `basic_text` stands in for one there, with a key that is public. */
async function hasKeychain(): Promise<boolean> {
  if (process.platform !== 'linux') return true;
  if (storage.getSelectedStorageBackend?.() === 'basic_text') return false;
  return storage.isEncryptionAvailable?.() ?? safeStorage.isAsyncEncryptionAvailable();
}

/** Encrypts under the system's keychain, if there is one. */
export async function systemCipher(dataDir: string): Promise<SecretCipher | undefined> {
  return (await hasKeychain()) ? keychainCipher(keychain, dataDir) : undefined;
}
