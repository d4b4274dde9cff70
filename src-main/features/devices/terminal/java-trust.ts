import { existsSync, realpathSync } from 'node:fs';
import { readFile, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { renameWithRetries } from '../../../base/files/atomic.ts';
import { findProgram, run } from '../programs.ts';

/** The one that every JDK's own store has. A trust store holds no secret. */
export const STORE_PASSWORD = 'changeit';

async function findKeytool(): Promise<string | undefined> {
  const { JAVA_HOME } = process.env;
  const found = findProgram('keytool', JAVA_HOME ? [join(JAVA_HOME, 'bin')] : []);
  if (process.platform !== 'darwin' || found !== '/usr/bin/keytool') return found;
  // macOS has this stub even with no JDK, and running it then opens a dialog.
  const home = JAVA_HOME ?? (await run(['/usr/libexec/java_home']).catch(() => ''));
  return home ? join(home.trim(), 'bin', 'keytool') : undefined;
}

/** Makes the JDK's roots and the CA into a store at `path`, unless it is there. Answers false if there is no JDK. */
export async function makeJavaTrustStore(path: string, caPath: string): Promise<boolean> {
  if (existsSync(path)) return true;
  const keytool = await findKeytool();
  if (!keytool) return false;
  const home = dirname(dirname(realpathSync(keytool)));
  const roots = [home, join(home, 'jre')].map((base) => join(base, 'lib', 'security', 'cacerts')).find(existsSync);
  const draft = `${path}.${process.pid}.${process.hrtime.bigint()}.tmp`;
  try {
    if (roots) await writeFile(draft, await readFile(roots), { mode: 0o600 });
    const store = ['-keystore', draft, '-storepass', STORE_PASSWORD];
    await run([keytool, '-importcert', '-noprompt', '-alias', 'tapline-proxy-ca', '-file', caPath, ...store]);
    renameWithRetries(draft, path);
  } finally {
    await rm(draft, { force: true });
  }
  return true;
}
