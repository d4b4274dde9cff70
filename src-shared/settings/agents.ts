import { z } from 'zod';

export const agentsSettings = z.object({
  /** Lets clients of `tapline mcp` add mocks and replay requests. */
  allowChanges: z.boolean().default(false),
});
