import { z } from 'zod';
import { environment } from '../../../../src-shared/api/collections.ts';

/** An item of `environments.json`. */
export const storedEnvironment = environment.extend({ id: z.string(), active: z.boolean().optional() });

/** An item of `collections.json`: what Tapline keeps about a `.http` file, and never writes into it. */
export const storedCollection = z.object({
  /** The file's path. */
  id: z.string(),
  /** The files and the `$NAME` variables that the user lets its requests read. */
  allowed: z.array(z.string()).default([]),
  secrets: z.record(z.string(), z.string()).default({}),
});

export type StoredCollection = z.output<typeof storedCollection>;
