import type { ProxyState } from '../../../src-shared/api/proxy.ts';

const posixWord = (word: string) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`);

/** Double quotes mean the same to cmd and PowerShell, and a Windows path cannot hold one. */
const windowsWord = (word: string) => (/^[\w:./\\-]+$/.test(word) ? word : `"${word}"`);

/** A curl command that makes the first row, for the shell of the computer that the engine is on. */
export function firstRequestCommand(
  proxy: Pick<ProxyState, 'caPath' | 'testUrl'> & { url: string },
  platform: string,
): string {
  const words = ['-x', proxy.url, '--cacert', proxy.caPath, proxy.testUrl];
  // `curl` is another command in Windows PowerShell, and Schannel refuses a certificate with no revocation list.
  if (platform === 'win32') return ['curl.exe', '--ssl-no-revoke', ...words.map(windowsWord)].join(' ');
  return ['curl', ...words.map(posixWord)].join(' ');
}
