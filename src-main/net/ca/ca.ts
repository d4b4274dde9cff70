import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { CaInfo, caApi } from '../../../src-shared/api/ca.ts';
import { commonName } from '../../../src-shared/distinguished-name.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { Core, Feature } from '../../base/core/core.ts';
import { writeAtomically } from '../../base/files/atomic.ts';
import { fileError } from '../../base/files/file-error.ts';
import type { Authority } from './authority.ts';
import { CaFolder } from './ca-folder.ts';
import type { Identity } from './identity.ts';
import { Leaves } from './leaves.ts';
import { writePkcs12 } from './pkcs12.ts';
import { readIdentity } from './read.ts';
import { whyUnfit } from './unfit.ts';

export type CertificateFormat = 'pem' | 'der' | 'p12';

export interface Ca extends Authority, Feature<typeof caApi> {
  /** The CA certificate, never its key. The PKCS#12 form has an empty password. */
  export(format: CertificateFormat): Buffer;
}

function describe({ certificate, key }: Identity, path: string): CaInfo {
  const { modulusLength, namedCurve } = key.asymmetricKeyDetails ?? {};
  return {
    name: commonName(certificate.subject ?? ''),
    fingerprint: certificate.fingerprint256,
    keyType: namedCurve ? `EC ${namedCurve}` : `RSA ${modulusLength}`,
    validFrom: Date.parse(certificate.validFrom),
    validTo: Date.parse(certificate.validTo),
    path,
    pem: certificate.toString(),
  };
}

/** Loads the CA of the data folder, and makes it on first run. */
export async function createCa(core: Core): Promise<Ca> {
  const folder = new CaFolder(join(core.options.dataDir, 'ca'));
  const loaded = await folder.load();
  let { identity } = loaded;
  let leaves = new Leaves(identity, loaded.leafKey);
  let info = describe(identity, folder.certificatePath);

  const fault = whyUnfit(identity);
  if (fault) core.notify('error', `The CA certificate ${fault}. Regenerate it in Settings.`);

  async function replace(given?: Identity): Promise<CaInfo> {
    const next = await folder.replace(identity, given);
    identity = next.identity;
    leaves = new Leaves(identity, next.leafKey);
    info = describe(identity, folder.certificatePath);
    core.emit('ca.changed', info);
    return info;
  }

  function exportCertificate(format: CertificateFormat): Buffer {
    if (format === 'p12') return writePkcs12(identity.certificate, '');
    return format === 'der' ? identity.certificate.raw : Buffer.from(info.pem);
  }

  return {
    path: folder.certificatePath,
    get pem() {
      return info.pem;
    },
    get fingerprint() {
      return info.fingerprint;
    },
    get leafKeyHash() {
      return leaves.keyHash;
    },
    contextFor: (host, legacy = false, hello) => leaves.contextFor(host, legacy, hello),
    export: exportCertificate,
    handlers: {
      'ca.info': () => info,
      'ca.regenerate': () => replace(),
      'ca.checkIdentity': (files) => void readIdentity(files),
      'ca.import': (files) => {
        const imported = readIdentity(files);
        const reason = whyUnfit(imported);
        if (reason) throw new UserError(`The certificate in ${files.cert} ${reason}.`, 'unfit');
        return replace(imported);
      },
      'ca.export': async ({ path, format, password }) => {
        if (password && format !== 'p12') throw new UserError('Only a PKCS#12 file takes a password.');
        try {
          if (password) writeAtomically(path, writePkcs12(identity.certificate, password, identity.key));
          else await writeFile(path, exportCertificate(format));
        } catch (error) {
          throw fileError('write', path, error);
        }
      },
    },
  };
}
