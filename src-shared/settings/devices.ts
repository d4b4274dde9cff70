import { z } from 'zod';

const MAX_NAME = 60;
const deviceName = z.string().trim().max(MAX_NAME);

/** Why a device cannot have this name, if it cannot. */
export function deviceNameProblem(name: string): string | undefined {
  const { length } = name.trim();
  return length > MAX_NAME ? `A name can have up to ${MAX_NAME} characters, and this has ${length}.` : undefined;
}

export const reverseListener = z.object({
  port: z.number().int().min(0).max(65535),
  /** The base URL that its requests go to. */
  target: z.string().trim().min(1),
  /** Rewrites redirects and cookies, for browsing a whole site. */
  site: z.boolean().default(false),
});
export type ReverseListener = z.output<typeof reverseListener>;

/** These need no escaping in a URL, a shell or Dart's `findProxy`. SOCKS5 allows 255 bytes. */
export const proxyPassword = z.string().regex(/^[\w.~+-]{0,255}$/, 'a password of letters, digits and . _ ~ + - only');

export const devicesSettings = z.object({
  /** Whether the proxy starts open to the network. `proxy.setLan` changes it while running. */
  lan: z.boolean().default(false),
  /** `trusts` is the fingerprint of the CA that the device has been seen to trust. */
  approved: z
    .array(z.object({ address: z.string(), name: deviceName.default(''), trusts: z.string().optional() }))
    .default([]),
  /** What devices must give as well, with any user name. Empty for none. */
  password: proxyPassword.default(''),
  /** Sends requests for 10.0.2.2, the Android emulator's name for this computer, to loopback. */
  mapEmulatorHost: z.boolean().default(false),
  /** Opened at start-up. `proxy.addReverse` and `proxy.removeReverse` change them while running. */
  reverse: z.array(reverseListener).default([]),
});
