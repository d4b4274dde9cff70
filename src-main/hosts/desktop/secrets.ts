import { safeStorage } from 'electron';
import type { SecretCipher } from '../../base/core/options.ts';

/** The system's keychain, if there is one. */
export function systemCipher(): SecretCipher | undefined {
  // Only Linux may lack one, and on macOS merely asking prompts the user for access.
  if (process.platform === 'linux' && !safeStorage.isEncryptionAvailable()) return undefined;
  return { encrypt: (text) => safeStorage.encryptString(text), decrypt: (data) => safeStorage.decryptString(data) };
}
