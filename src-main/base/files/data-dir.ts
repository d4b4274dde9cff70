import { resolve } from 'node:path';
import envPaths from 'env-paths';

/** The folder given, else `TAPLINE_DATA_DIR`, else the platform's usual place. */
export function dataDirOf(given?: string): string {
  return resolve(given || process.env.TAPLINE_DATA_DIR || envPaths('tapline', { suffix: '' }).data);
}
