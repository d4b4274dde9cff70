import { z } from 'zod';

/** A host, with `*` as a wildcard and an optional port: `*.example.com`, `10.0.0.7:8443`. */
const hostPattern = z
  .string()
  .trim()
  .min(1)
  .regex(/^[^\s/]+$/, 'a host such as *.example.com, with no scheme or path');

export const proxySettings = z.object({
  port: z.number().int().min(0).max(65535).default(8888),
  /** Whether `decryptHosts` are the ones left alone, or the only ones decrypted. */
  decrypt: z.enum(['all-except', 'only']).default('all-except'),
  decryptHosts: z.array(hostPattern).default([]),
  /** Hosts that may use TLS 1.0 and 1.1, on both sides. */
  legacyTlsHosts: z.array(hostPattern).default([]),
  /** Hosts that get Tapline's own TLS versions, suites and groups, in place of the client's. */
  unmirroredTlsHosts: z.array(hostPattern).default([]),
  /** Names that are dialled at `address`, keeping their SNI and Host. The first entry that matches applies. */
  dnsOverrides: z.array(z.object({ host: hostPattern, address: z.union([z.ipv4(), z.ipv6()]) })).default([]),
  /** `cert` is a PEM or PKCS#12 file, and `key` a PEM file where the key is apart. */
  clientCertificates: z
    .array(
      z.object({
        host: hostPattern,
        cert: z.string().min(1),
        key: z.string().optional(),
        password: z.string().optional(),
      }),
    )
    .default([]),
  /** A file that TLS secrets of both sides are appended to, for Wireshark. Empty for none. */
  keyLogFile: z.string().default(''),
});
