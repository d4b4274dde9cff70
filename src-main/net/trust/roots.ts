import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import tls from 'node:tls';
import { promisify } from 'node:util';
import { Worker } from 'node:worker_threads';

/** Debian, Fedora, openSUSE, then Alpine, macOS and the BSDs. */
const BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];
export const LIST_WINDOWS_ROOTS = String.raw`Get-ChildItem Cert:\CurrentUser\Root | ForEach-Object { '-----BEGIN CERTIFICATE-----' + [Convert]::ToBase64String($_.RawData) + '-----END CERTIFICATE-----' }`;
const LIST_SYSTEM_ROOTS = `require('node:worker_threads').parentPort.postMessage(require('node:tls').getCACertificates('system').join(''))`;
const CERTIFICATE = /-----BEGIN CERTIFICATE-----([^-]+)-----END CERTIFICATE-----/g;

const textOf = (path: string | undefined): Promise<string> =>
  path ? readFile(path, 'latin1').catch(() => '') : Promise.resolve('');

async function platformRoots(): Promise<string> {
  // Node knows each platform's store from 22.15. The call blocks, for seconds with some Macs' keychains.
  if ('getCACertificates' in tls)
    return (await once(new Worker(LIST_SYSTEM_ROOTS, { eval: true, execArgv: [] }), 'message'))[0];
  if (process.platform !== 'win32') return (await Promise.all(BUNDLES.map(textOf))).find(Boolean) ?? '';
  const flags = ['-NoProfile', '-NonInteractive', '-Command', LIST_WINDOWS_ROOTS];
  return (
    await promisify(execFile)('powershell.exe', flags, { timeout: 10_000, maxBuffer: 1 << 24, windowsHide: true })
  ).stdout;
}

/** The public roots, the system's, and those in `NODE_EXTRA_CA_CERTS` and `SSL_CERT_FILE`, each once, as PEM. */
export async function readRoots(): Promise<string[]> {
  const { NODE_EXTRA_CA_CERTS, SSL_CERT_FILE } = process.env;
  const others = await Promise.all([
    platformRoots().catch(() => ''),
    textOf(NODE_EXTRA_CA_CERTS),
    textOf(SSL_CERT_FILE),
  ]);
  const blocks = [...tls.rootCertificates, ...others].join('\n').matchAll(CERTIFICATE);
  const distinct = new Set([...blocks].map(([, base64 = '']) => base64.replace(/\s/g, '')));
  return [...distinct].map(
    (base64) => `-----BEGIN CERTIFICATE-----\n${base64.replace(/.{1,64}/g, '$&\n')}-----END CERTIFICATE-----\n`,
  );
}
