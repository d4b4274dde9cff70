import { z } from 'zod';
import { environment } from '../../../../src-shared/api/collections.ts';
import { savedRequest } from '../../../../src-shared/api/composer.ts';

/** An item of `environments.json`. */
export const storedEnvironment = environment.extend({ id: z.string() });

/** An item of `collections.json`: what Tapline keeps about a `.http` file, and never writes into it. */
export const storedCollection = z.object({
  /** The file's path. */
  id: z.string(),
  /** The files and the `$NAME` variables that the user lets its requests read. */
  allowed: z.array(z.string()).default([]),
  secrets: z.record(z.string(), z.string()).default({}),
});

/**
 * An item of `requests.json`: a request exactly as it was saved, with its secrets and with what a `.http` file cannot
 * hold. It stands in for the block of its collection for as long as that block has the hash `block`. One without a
 * hash has not been written to a collection yet.
 */
export const storedRequest = savedRequest.extend({ block: z.string().optional() });

export type StoredRequest = z.output<typeof storedRequest>;
export type StoredCollection = z.output<typeof storedCollection>;
