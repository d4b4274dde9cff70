import { z } from 'zod';
import type { Format } from '../../../base/files/versioned-file.ts';
import type { ProtoFile } from './schema.ts';

/** The user's `.proto` files, as the data folder keeps them. */
export const PROTOS_FORMAT: Format<{ files: ProtoFile[] }> = {
  name: 'protobuf schemas',
  schema: z.object({ files: z.array(z.object({ name: z.string(), source: z.string() })).default([]) }),
  migrations: [],
};
