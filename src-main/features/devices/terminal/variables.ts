import { join } from 'node:path';
import { rootCertificates } from 'node:tls';
import { messageOf } from '../../../../src-shared/user-error.ts';
import type { Core } from '../../../base/core/core.ts';
import { writeAtomically } from '../../../base/files/atomic.ts';
import { fileError } from '../../../base/files/file-error.ts';
import type { Authority } from '../../../net/ca/authority.ts';
import { makeJavaTrustStore, STORE_PASSWORD } from './java-trust.ts';

const PROXY = ['http_proxy', 'https_proxy', 'HTTP_PROXY', 'HTTPS_PROXY'];
/** Each of these replaces a program's roots, so it is given the public ones too, for hosts that are not decrypted. */
const BUNDLE = ['SSL_CERT_FILE', 'CURL_CA_BUNDLE', 'REQUESTS_CA_BUNDLE', 'GIT_SSL_CAINFO'];
/** Inherited, these would send some traffic past the proxy. */
const HIDING = ['no_proxy', 'NO_PROXY', 'all_proxy', 'ALL_PROXY'];
/** Lists of options, by what separates them. Ours go after those that are inherited. */
const SEPARATORS: Variables = { JAVA_TOOL_OPTIONS: ' ', DART_VM_OPTIONS: ',' };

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

/** What sends curl, Python, git, Go, Node, Java and Dart through the proxy on `port` and has them trust it. */
export async function proxyVariables({ core, ca }: Parts, port: number): Promise<Variables> {
  const folder = join(core.options.dataDir, 'trust');
  const bundle = join(folder, 'bundle.pem');
  try {
    writeAtomically(bundle, `${[ca.pem.trim(), ...rootCertificates].join('\n')}\n`);
  } catch (error) {
    throw fileError('write', bundle, error);
  }
  const store = join(folder, `java-${ca.fingerprint.replaceAll(':', '').slice(0, 16)}.keystore`);
  const hasStore = await makeJavaTrustStore(store, ca.path).catch((error: unknown) =>
    core.notify('warning', `Java will not trust Tapline, since its trust store could not be made. ${messageOf(error)}`),
  );
  const each = (names: string[], value?: string): Variables => Object.fromEntries(names.map((name) => [name, value]));
  return {
    ...each(PROXY, `http://127.0.0.1:${port}`),
    ...each(BUNDLE, bundle),
    NODE_USE_ENV_PROXY: '1',
    NODE_EXTRA_CA_CERTS: ca.path,
    JAVA_TOOL_OPTIONS: javaOptions(port, hasStore ? store : undefined),
    // Only a compiled Dart program reads this, and splits it at commas. `dart` itself needs the flag.
    ...(!bundle.includes(',') && { DART_VM_OPTIONS: `--root-certs-file=${bundle}` }),
    ...each(HIDING),
  };
}

/** The whole environment of a child process whose traffic is to be captured. */
export async function proxiedEnvironment(parts: Parts, port: number, inherited = process.env): Promise<Variables> {
  const ours = await proxyVariables(parts, port);
  // Python reads these names in any case, and Windows has no case.
  const kept = Object.entries(inherited).filter(([name]) => !/^(https?|all|no)_proxy$/i.test(name));
  const before = (name: string): string =>
    SEPARATORS[name] && inherited[name] ? inherited[name] + SEPARATORS[name] : '';
  const set = Object.entries(ours).flatMap(([name, value]) =>
    value === undefined ? [] : [[name, before(name) + value]],
  );
  return Object.fromEntries([...kept, ...set]);
}
