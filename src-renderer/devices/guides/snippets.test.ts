import { X509Certificate } from 'node:crypto';
import { expect, test } from 'vitest';
import { testCa } from '../../../certs/index.ts';
import { dartOverrides, NETWORK_SECURITY_CONFIG } from './snippets.ts';

const proxy = { host: '192.168.1.5', port: 8888 };

test('the Dart code embeds the CA, keeps verification on, and never goes direct', () => {
  const pem = String(testCa().cert);
  const code = dartOverrides({ proxy, password: '', pem });
  expect(new X509Certificate(code.split("'''")[1]).fingerprint).toBe(new X509Certificate(pem).fingerprint);
  expect(code).toContain("'PROXY 192.168.1.5:8888';");
  expect(code).toContain('if (kDebugMode');
  expect(code).not.toMatch(/DIRECT|badCertificateCallback/);
});

test('its fallback accepts any certificate, and both carry the password and an IPv6 address', () => {
  const code = dartOverrides({ proxy: { host: 'fd00::2', port: 1 }, password: 'sesame' });
  expect(code).toContain("'PROXY tapline:sesame@[fd00::2]:1';");
  expect(code).toContain('badCertificateCallback');
});

test("Android's configuration keeps plain HTTP working", () => {
  expect(NETWORK_SECURITY_CONFIG).toContain('<base-config cleartextTrafficPermitted="true" />');
});
