import { createHash, generateKeyPairSync } from 'node:crypto';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { createOnce } from '../src-main/base/files/create-once.ts';
import { type Identity, tlsOptionsOf } from '../src-main/net/ca/identity.ts';
import { type CertificateRequest, DAY_MS, issueCertificate } from '../src-main/net/ca/issue.ts';
import { readIdentity } from '../src-main/net/ca/read.ts';

/** A folder for each month, so that nothing cached is ever near its expiry. */
const FOLDER = resolve('certs/generated', new Date().toISOString().slice(0, 7));
const LOOPBACK = ['localhost', '127.0.0.1', '::1'];

/** PEM, ready to spread into the options of `node:tls`, and the same as files. */
export interface TestCertificate {
  key: string;
  cert: string;
  keyFile: string;
  certFile: string;
}

interface Recipe extends Pick<CertificateRequest, 'role' | 'commonName' | 'hosts'> {
  issuer?: TestCertificate;
  /** P-256 unless set, since an RSA key is slow to make. */
  rsa?: boolean;
  /** Days from now. */
  validity?: [from: number, to: number];
}

function issue({ issuer, rsa, validity: [from, to] = [-2, 120], ...subject }: Recipe): Identity {
  const { privateKey: key } = rsa
    ? generateKeyPairSync('rsa', { modulusLength: 2048 })
    : generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const dates = { validFrom: Date.now() + from * DAY_MS, validTo: Date.now() + to * DAY_MS };
  const signer = issuer && readIdentity({ cert: issuer.certFile, key: issuer.keyFile });
  const certificate = issueCertificate({ ...subject, ...dates, organization: 'Tapline tests', key }, signer);
  return { key, certificate, chain: [] };
}

/** Any certificate. The same recipe gives the same one, in every process. */
export function certificate(recipe: Recipe): TestCertificate {
  const base = resolve(FOLDER, createHash('sha256').update(JSON.stringify(recipe)).digest('hex').slice(0, 16));
  const [both, keyFile, certFile] = [`${base}.both`, `${base}.key`, `${base}.pem`];
  if (!existsSync(both)) createOnce(both, Object.values(tlsOptionsOf(issue(recipe))).join(''));
  const { key, cert } = tlsOptionsOf(readIdentity({ cert: both }));
  if (!existsSync(keyFile)) createOnce(keyFile, key);
  if (!existsSync(certFile)) createOnce(certFile, cert);
  return { key, cert, keyFile, certFile };
}

function server(hosts: string[], rest: Partial<Recipe>): TestCertificate {
  const names = hosts.length > 0 ? hosts : LOOPBACK;
  return certificate({ role: 'server', commonName: names[0] ?? '', hosts: names, ...rest });
}

/** The CA that tests trust: pass its `certFile` to `--trust`, or its `cert` as `ca`. */
export const testCa = (): TestCertificate => certificate({ role: 'authority', commonName: 'Tapline test CA' });

/** Like the others below, for the names and addresses given, or else for localhost, 127.0.0.1 and ::1. */
export const trusted = (...hosts: string[]): TestCertificate => server(hosts, { issuer: testCa() });

export const trustedRsa = (...hosts: string[]): TestCertificate => server(hosts, { issuer: testCa(), rsa: true });

export const selfSigned = (...hosts: string[]): TestCertificate => server(hosts, {});

export const expired = (...hosts: string[]): TestCertificate =>
  server(hosts, { issuer: testCa(), validity: [-30, -1] });

export const unknownIssuer = (...hosts: string[]): TestCertificate =>
  server(hosts, { issuer: certificate({ role: 'authority', commonName: 'Unknown CA' }) });

export const wrongHost = (): TestCertificate => trusted('elsewhere.test');

export const client = (commonName = 'Test client'): TestCertificate =>
  certificate({ role: 'client', commonName, issuer: testCa() });
