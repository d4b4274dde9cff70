import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { rootCertificates } from 'node:tls';
import { messageOf } from '../../../../src-shared/user-error.ts';
import type { Core } from '../../../base/core/core.ts';
import { writeAtomically } from '../../../base/files/atomic.ts';
import { fileError } from '../../../base/files/file-error.ts';
import { userEnvironment } from '../../../base/user-environment.ts';
import type { Authority } from '../../../net/ca/authority.ts';
import { makeJavaTrustStore, STORE_PASSWORD } from './java-trust.ts';
import NODE_PRELOAD from './node-preload.cjs?raw';

const PROXY = ['http_proxy', 'https_proxy', 'HTTP_PROXY', 'HTTPS_PROXY', 'TAPLINE_PROXY'];
/** Each of these replaces a program's roots, so it is given the public ones too, for hosts that are not decrypted. */
const BUNDLE = ['SSL_CERT_FILE', 'CURL_CA_BUNDLE', 'REQUESTS_CA_BUNDLE', 'GIT_SSL_CAINFO'];
/** Inherited, these would send some traffic past the proxy. */
const HIDING = ['no_proxy', 'NO_PROXY', 'all_proxy', 'ALL_PROXY'];
/** Lists of options, by what separates them. Ours go after those that are inherited. */
const SEPARATORS: Variables = {
  JAVA_TOOL_OPTIONS: ' ',
  DART_VM_OPTIONS: ',',
  NODE_OPTIONS: ' ',
  GIT_CONFIG_PARAMETERS: ' ',
};
/** With Windows' own TLS, git ignores `GIT_SSL_CAINFO` unless told, and wants a revocation list that the CA has not. */
const GIT_SCHANNEL = "'http.schannelUseSSLCAInfo=true' 'http.schannelCheckRevoke=false'";

/** Environment variables by name. One that is `undefined` must be removed. */
export type Variables = Record<string, string | undefined>;

interface Parts {
  core: Core;
  ca: Authority;
}

function javaOptions(port: number, trustStore: string | undefined): string {
  const properties = {
    'http.proxyHost': '127.0.0.1',
    'http.proxyPort': port,
    'https.proxyHost': '127.0.0.1',
    'https.proxyPort': port,
    // Its default leaves loopback out.
    'http.nonProxyHosts': '',
    ...(trustStore && { 'javax.net.ssl.trustStore': trustStore, 'javax.net.ssl.trustStorePassword': STORE_PASSWORD }),
  };
  return Object.entries(properties)
    .map(([name, value]) => `-D${name}=${value}`)
    .map((option) => (/[\s']/.test(option) ? `"${option}"` : option))
    .join(' ');
}

const trustFolder = ({ options }: Core): string => resolve(options.dataDir, 'trust');

function writeTrustFile(core: Core, name: string, content: string): string {
  const path = join(trustFolder(core), name);
  try {
    writeAtomically(path, content);
  } catch (error) {
    throw fileError('write', path, error);
  }
  return path;
}

const writeBundle = ({ core, ca }: Parts): string =>
  writeTrustFile(core, 'bundle.pem', `${[ca.pem.trim(), ...rootCertificates].join('\n')}\n`);

const javaStoreName = (ca: Authority): string => `java-${ca.fingerprint.replaceAll(':', '').slice(0, 16)}.keystore`;

/** After the CA is replaced, shells that have the variables must trust the new one and stop trusting the old. */
export function refreshTrustFiles(parts: Parts): void {
  const folder = trustFolder(parts.core);
  if (!existsSync(folder)) return;
  try {
    writeBundle(parts);
    for (const name of readdirSync(folder))
      if (name.endsWith('.keystore') && name !== javaStoreName(parts.ca)) rmSync(join(folder, name), { force: true });
  } catch (error) {
    parts.core.notify('warning', `Terminals may still trust the earlier CA. ${messageOf(error)}`);
  }
}

/** What sends curl, Python, git, Go, Node, Java and Dart through the proxy on `port` and has them trust it. */
export async function proxyVariables(
  { core, ca }: Parts,
  port: number,
  platform = process.platform,
): Promise<Variables> {
  const bundle = writeBundle({ core, ca });
  const preload = writeTrustFile(core, 'node-preload.cjs', NODE_PRELOAD);
  const store = join(trustFolder(core), javaStoreName(ca));
  const hasStore = await makeJavaTrustStore(store, ca.path).catch((error: unknown) =>
    core.notify('warning', `Java will not trust Tapline, since its trust store could not be made. ${messageOf(error)}`),
  );
  const each = (names: string[], value?: string): Variables => Object.fromEntries(names.map((name) => [name, value]));
  return {
    ...each(PROXY, `http://127.0.0.1:${port}`),
    ...each(BUNDLE, bundle),
    NODE_USE_ENV_PROXY: '1',
    NODE_EXTRA_CA_CERTS: ca.path,
    NODE_OPTIONS: `--require "${preload.replace(/["\\]/g, '\\$&')}"`,
    ...(platform === 'win32' && { GIT_CONFIG_PARAMETERS: GIT_SCHANNEL }),
    JAVA_TOOL_OPTIONS: javaOptions(port, hasStore ? store : undefined),
    // Only a compiled Dart program reads this, and splits it at commas. `dart` itself needs the flag.
    ...(!bundle.includes(',') && { DART_VM_OPTIONS: `--root-certs-file=${bundle}` }),
    ...each(HIDING),
  };
}

/** The whole environment of a child process whose traffic is to be captured. */
export async function proxiedEnvironment(
  parts: Parts,
  port: number,
  inherited = userEnvironment(),
): Promise<Variables> {
  return environmentWith(await proxyVariables(parts, port), inherited);
}

/** An environment with the result of `proxyVariables` in it. */
export function environmentWith(ours: Variables, inherited = userEnvironment()): Variables {
  // Python reads these names in any case, and Windows has no case.
  const kept = Object.entries(inherited).filter(([name]) => !/^(https?|all|no)_proxy$/i.test(name));
  const before = (name: string): string =>
    SEPARATORS[name] && inherited[name] ? inherited[name] + SEPARATORS[name] : '';
  const set = Object.entries(ours).flatMap(([name, value]) =>
    value === undefined ? [] : [[name, before(name) + value]],
  );
  return Object.fromEntries([...kept, ...set]);
}
