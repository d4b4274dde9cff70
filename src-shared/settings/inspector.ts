import { z } from 'zod';

export const inspectorSettings = z.object({
  theme: z.enum(['system', 'light', 'dark']).default('system'),
  density: z.enum(['compact', 'comfortable']).default('compact'),
  /** Sizes and choices, by a dotted name. Each reader checks its own value, so a stale one is merely ignored. */
  remembered: z.record(z.string(), z.unknown()).default({}),
});
