import { z } from 'zod';

const MB = 1024 * 1024;

export const capturesSettings = z.object({
  /** How much of one body or message is stored. The rest passes, and the body is marked cut. */
  maxBodyBytes: z
    .number()
    .int()
    .min(0)
    .default(32 * MB),
  /** How many earlier unsaved captures are kept, and how much room they may take together. The newest always stays. */
  keepCount: z.number().int().min(1).default(20),
  keepBytes: z
    .number()
    .int()
    .min(0)
    .default(2048 * MB),
  /** Filters. A proxied request that matches one passes without being recorded. */
  neverRecord: z.array(z.string()).default([]),
  /** Deletes every unsaved capture on quitting. */
  keepNothing: z.boolean().default(false),
});
