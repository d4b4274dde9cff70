import { z } from 'zod';

export const capturesSettings = z.object({
  /** How much of one body or message is stored. The rest passes, and the body is marked cut. */
  maxBodyBytes: z
    .number()
    .int()
    .min(0)
    .default(32 * 1024 * 1024),
});
