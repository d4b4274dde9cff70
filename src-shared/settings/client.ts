import { z } from 'zod';
import { sendSettings } from '../request-options.ts';

export const upstreamSetting = z.object({
  /** `proxy` takes a PAC string or a proxy URL as its `value`, and `pac` a file or a URL. */
  mode: z.enum(['direct', 'proxy', 'pac', 'environment']),
  value: z.string().default(''),
  /** Hosts that are reached directly, written as in `no_proxy`. */
  bypass: z.string().default(''),
});

export type UpstreamSetting = z.output<typeof upstreamSetting>;

export const clientSettings = z.object({
  /** Where the composer departs from `DEFAULT_SEND_SETTINGS`. */
  defaults: sendSettings.partial().default({}),
  upstream: upstreamSetting.prefault({ mode: 'direct' }),
  /** Whether a bad certificate opens a prompt. Otherwise it is refused. */
  askAboutCertificates: z.boolean().default(true),
});
