import { execFileSync } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createServer, connect as dial } from 'node:net';
import { join } from 'node:path';
import { connect, TLSSocket } from 'node:tls';
import { describe, expect, test } from 'vitest';
import * as certs from '../../../certs/index.ts';
import { program } from '../../../e2e/support/programs.ts';
import { scratchFolder, testCore } from '../../base/testing/core.ts';
import { createCa } from './ca.ts';
import { readCertificates, readIdentity } from './read.ts';

const openssl = program('openssl');
const keytool = program('keytool');
const run = (...args) => execFileSync(openssl.path, args, { encoding: 'utf8', stdio: 'pipe' });
const newCa = (dataDir = scratchFolder()) => createCa(testCore({ dataDir }));

/** Shakes hands as a client that trusts only `root`, and gives the leaf. */
async function leafFor(ca, host, { root = ca.pem, legacy = false, ...options } = {}) {
  const secureContext = ca.contextFor(host, legacy);
  const server = createServer((raw) => new TLSSocket(raw, { isServer: true, secureContext }).on('error', () => {}));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const socket = dial(server.address().port, '127.0.0.1');
  const client = connect({ socket, ca: root, checkServerIdentity: () => undefined, ...options });
  try {
    await once(client, 'secureConnect');
    return client.getPeerX509Certificate();
  } finally {
    client.destroy();
    server.close();
  }
}

describe('the CA', () => {
  test('is made once, and two engines that start together share it', async () => {
    const dataDir = scratchFolder();
    const [first, second] = await Promise.all([newCa(dataDir), newCa(dataDir)]);
    expect([second.pem, second.leafKeyHash]).toEqual([first.pem, first.leafKeyHash]);
    expect((await newCa(dataDir)).pem).toBe(readFileSync(join(dataDir, 'ca/ca.pem'), 'utf8'));
    if (process.platform !== 'win32') expect(statSync(join(dataDir, 'ca/ca.key')).mode & 0o777).toBe(0o600);
  });

  test('restores a lost certificate, and never replaces a damaged key', async () => {
    const dataDir = scratchFolder();
    const { pem, path } = await newCa(dataDir);
    rmSync(path);
    expect((await newCa(dataDir)).pem).toBe(pem);
    writeFileSync(join(dataDir, 'ca/ca.key'), 'oops');
    await expect(newCa(dataDir)).rejects.toThrow(/The CA cannot be loaded.*remove/);
    expect(readFileSync(path, 'utf8')).toBe(pem);
  });

  test('signs with the new key once regenerated, and the one before can be imported again', async () => {
    const dataDir = scratchFolder();
    const ca = await newCa(dataDir);
    const before = ca.pem;
    await leafFor(ca, 'a.test');
    await ca.handlers['ca.regenerate']();
    await leafFor(ca, 'a.test');
    await expect(leafFor(ca, 'a.test', { root: before })).rejects.toThrow();
    await ca.handlers['ca.import']({ cert: join(dataDir, 'ca/previous.key') });
    expect((await newCa(dataDir)).pem).toBe(before);
  });
});

describe('a leaf', () => {
  test('names its host in the form that clients check', async () => {
    const ca = await newCa();
    const long = `${'a'.repeat(60)}.example.test`;
    for (const [host, names] of [
      ['API.Example.test.', 'DNS:api.example.test'],
      ['bücher.test', 'DNS:xn--bcher-kva.test'],
      ['my_app.example.test', 'DNS:my_app.example.test, DNS:*.example.test'],
      [long, `DNS:${long}`],
      ['10.0.2.2', 'IP Address:10.0.2.2'],
      ['[::1]', 'IP Address:0:0:0:0:0:0:0:1'],
      ['fe80::1:2%eth0', 'IP Address:FE80:0:0:0:0:0:1:2'],
      ['::ffff:1.2.3.4', 'IP Address:0:0:0:0:0:FFFF:102:304'],
    ]) {
      expect((await leafFor(ca, host)).subjectAltName).toBe(names);
    }
  });

  test('allows TLS 1.0 only where asked', async () => {
    const ca = await newCa();
    const old = { minVersion: 'TLSv1', maxVersion: 'TLSv1', ciphers: 'DEFAULT:@SECLEVEL=0' };
    await expect(leafFor(ca, 'old.test', old)).rejects.toThrow();
    expect((await leafFor(ca, 'old.test', { ...old, legacy: true })).subject).toContain('old.test');
  });

  test('is cached, and the least used gives way', async () => {
    const ca = await newCa();
    const [busy, idle] = [ca.contextFor('busy.test'), ca.contextFor('idle.test')];
    for (let host = 0; host < 500; host++) {
      ca.contextFor(`${host}.test`);
      expect(ca.contextFor('busy.test')).toBe(busy);
    }
    expect(ca.contextFor('idle.test')).not.toBe(idle);
  });
});

describe('an import', () => {
  test('of an intermediate serves the chain to its root', async () => {
    const ca = await newCa();
    const middle = certs.certificate({ role: 'authority', commonName: 'Middle', issuer: certs.testCa() });
    await ca.handlers['ca.import']({ cert: middle.certFile, key: middle.keyFile });
    expect((await leafFor(ca, 'a.test', { root: certs.testCa().cert })).issuer).toContain('Middle');
  });

  test('is refused with its cause, and the CA stays', async () => {
    const ca = await newCa();
    const { pem } = ca;
    const pair = ({ certFile, keyFile }) => ({ cert: certFile, key: keyFile });
    const old = certs.certificate({ role: 'authority', commonName: 'Old', validity: [-9, -2] });
    for (const [files, cause] of [
      [pair(certs.trusted()), /is not a CA/],
      [pair(old), /expired on/],
      [{ cert: certs.testCa().certFile }, /holds no private key/],
      [{ cert: certs.testCa().certFile, key: old.keyFile }, /does not belong/],
      [{ cert: 'package.json' }, /holds no certificate/],
      [{ cert: 'absent.pem' }, /does not exist/],
    ]) {
      await expect(async () => ca.handlers['ca.import'](files)).rejects.toThrow(cause);
    }
    expect(ca.pem).toBe(pem);
  });
});

test('PEM is read however an editor saved it', () => {
  const path = join(scratchFolder(), 'saved.pem');
  const { cert } = certs.testCa();
  const utf16 = Buffer.from(`\ufeff${cert}`, 'utf16le');
  for (const saved of [
    cert.replaceAll('\n', '\r\n'),
    cert.replaceAll('\n', '\r'),
    cert.replace(/^/gm, '  '),
    `\ufeff${cert}`,
    utf16,
  ]) {
    writeFileSync(path, saved);
    expect(readCertificates(path).map(String)).toEqual([cert]);
  }
});

describe.skipIf(openssl.missing)('with OpenSSL', () => {
  test.each([
    ['its own CA', []],
    ['an imported RSA CA', ['-newkey', 'rsa:2048']],
    ['an imported EC CA', ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-384']],
  ])('leaves of %s pass strict checks', async (_, keyFlags) => {
    const folder = scratchFolder();
    const [cert, key, leaf] = ['c.pem', 'k.pem', 'leaf.pem'].map((name) => join(folder, name));
    const ca = await newCa();
    if (keyFlags.length > 0) {
      const subject = ['-utf8', '-subj', '/C=DE/O=Müller/CN=Own', '-addext', 'keyUsage=critical,keyCertSign'];
      run('req', '-x509', ...keyFlags, ...subject, '-passout', 'pass:secret', '-keyout', key, '-out', cert);
      await ca.handlers['ca.import']({ cert, key, password: 'secret' });
    }
    writeFileSync(leaf, (await leafFor(ca, 'a.test')).toString());
    expect(run('verify', '-x509_strict', '-purpose', 'sslserver', '-CAfile', ca.path, leaf)).toContain('OK');
  });

  test.each([
    ['RSA', certs.trustedRsa, 'secret', []],
    ['EC', certs.trusted, '', []],
    ['EC', certs.trusted, 'pässwörd', []],
    ['legacy RSA', certs.trustedRsa, 'pässwörd', ['legacy']],
  ])('a PKCS#12 file (%s) is read with its chain', (_, make, password, flags) => {
    const { certFile, keyFile, cert: pem } = make();
    const cert = join(scratchFolder(), 'identity.p12');
    const inputs = ['-in', certFile, '-inkey', keyFile, '-certfile', certs.testCa().certFile];
    // LibreSSL and OpenSSL 1 write the legacy ciphers anyway, and have no flag for them.
    const legacy = flags.length && /^OpenSSL [3-9]/.test(String(run('version'))) ? ['-legacy'] : [];
    run('pkcs12', '-export', ...legacy, ...inputs, '-passout', `pass:${password}`, '-out', cert);
    const { certificate, chain } = readIdentity({ cert, password });
    expect([certificate, ...chain].map(String)).toEqual([pem, certs.testCa().cert]);
    expect(() => readIdentity({ cert, password: 'other' })).toThrow(/password of .* is wrong/);
  });

  test('every export is read back, and only one with a password holds the key', async () => {
    const ca = await newCa();
    const path = join(scratchFolder(), 'export');
    for (const format of ['pem', 'der', 'p12']) {
      await ca.handlers['ca.export']({ path, format });
      expect(readCertificates(path).map(String)).toEqual([ca.pem]);
    }
    expect(run('pkcs12', '-in', path, '-passin', 'pass:', '-nodes')).not.toContain('PRIVATE KEY');
    await ca.handlers['ca.export']({ path, format: 'p12', password: 'sécret' });
    const dump = run('pkcs12', '-in', path, '-passin', 'pass:sécret', '-nodes');
    expect(dump).toContain('PRIVATE KEY');
    expect(new X509Certificate(dump).fingerprint256).toBe(ca.fingerprint);
  });
});

test.skipIf(keytool.missing)('Java finds the certificate in a PKCS#12 export', async () => {
  const ca = await newCa();
  const path = join(scratchFolder(), 'ca.p12');
  writeFileSync(path, ca.export('p12'));
  const listing = execFileSync(keytool.path, ['-list', '-keystore', path, '-storepass', ''], { encoding: 'utf8' });
  expect(listing).toContain(ca.fingerprint);
});
