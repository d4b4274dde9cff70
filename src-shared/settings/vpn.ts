import { z } from 'zod';

export const vpnPort = z.number().int().min(0).max(65535);

export const vpnHost = z.union(
  [z.literal(''), z.ipv4(), z.ipv6(), z.string().regex(/^(?![\d.]+$)[\w-]+(?:\.[\w-]+)*$/)],
  {
    error: 'an IP address or a host name, with no port',
  },
);

export const vpnSettings = z.object({
  on: z.boolean().default(false),
  port: vpnPort.default(51820),
  /** The address that profiles give devices. Empty for the likeliest of this computer's. */
  host: vpnHost.default(''),
});
