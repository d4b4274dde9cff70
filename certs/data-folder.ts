import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../src-main/base/files/atomic.ts';
import { certificate, trustedRsa } from './index.ts';

/** Gives a data folder a ready CA, unless it has one. Making its two RSA keys takes longer than most tests. */
export function withReadyCa(dataDir: string): string {
  const folder = join(dataDir, 'ca');
  if (!existsSync(folder)) {
    const { key, cert } = certificate({ role: 'authority', commonName: 'Tapline CA for tests', rsa: true });
    writeAtomically(join(folder, 'ca.key'), key + cert);
    writeAtomically(join(folder, 'leaf.key'), trustedRsa().key);
  }
  return dataDir;
}
