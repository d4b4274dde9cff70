import { X509Certificate } from 'node:crypto';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { Authority } from '../../../net/ca/authority.ts';
import type { Command } from '../programs.ts';

export interface TrustCommands {
  id: string;
  title: string;
  trust: Command;
  untrust: Command;
}

/** Where this platform can be told to trust the CA. `has` says whether a program is installed. */
export function trustStores(
  platform: NodeJS.Platform,
  ca: Pick<Authority, 'path' | 'pem'>,
  has: (program: string) => boolean,
): TrustCommands[] {
  const sha1 = new X509Certificate(ca.pem).fingerprint.replaceAll(':', '');
  const name = `tapline-${sha1.slice(0, 8).toLowerCase()}`;
  if (platform === 'darwin') {
    const keychain = join(homedir(), 'Library', 'Keychains', 'login.keychain-db');
    return [
      {
        id: 'keychain',
        title: 'Your login keychain',
        trust: ['security', 'add-trusted-cert', '-r', 'trustRoot', '-p', 'ssl', '-k', keychain, ca.path],
        untrust: ['security', 'delete-certificate', '-t', '-Z', sha1, keychain],
      },
    ];
  }
  if (platform === 'win32') {
    return [
      {
        id: 'windows',
        title: 'Your trusted roots',
        trust: ['certutil', '-user', '-addstore', 'Root', ca.path],
        untrust: ['certutil', '-user', '-delstore', 'Root', sha1],
      },
    ];
  }
  const stores: TrustCommands[] = [];
  const asRoot = has('pkexec') ? 'pkexec' : 'sudo';
  if (has('update-ca-certificates')) {
    const copy = `/usr/local/share/ca-certificates/${name}.crt`;
    stores.push({
      id: 'system',
      title: 'The system’s roots',
      trust: [asRoot, 'sh', '-c', `install -m 644 "$0" ${copy} && update-ca-certificates`, ca.path],
      untrust: [asRoot, 'sh', '-c', `rm -f ${copy} && update-ca-certificates --fresh`],
    });
  } else if (has('trust')) {
    stores.push({
      id: 'system',
      title: 'The system’s roots',
      trust: [asRoot, 'trust', 'anchor', '--store', ca.path],
      untrust: [asRoot, 'trust', 'anchor', '--remove', ca.path],
    });
  }
  if (has('certutil')) {
    const database = `sql:${join(homedir(), '.pki', 'nssdb')}`;
    stores.push({
      id: 'nss',
      title: 'Chrome and Chromium',
      trust: ['certutil', '-d', database, '-A', '-t', 'C,,', '-n', name, '-i', ca.path],
      untrust: ['certutil', '-d', database, '-D', '-n', name],
    });
  }
  return stores;
}
