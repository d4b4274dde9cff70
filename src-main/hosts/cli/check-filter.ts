import { warn } from './terminal.ts';

/** Throws if a filter cannot be read, and warns if it may not mean what was intended. */
export async function checkFilter(filter: string): Promise<void> {
  if (filter === '') return;
  const { filterWarning, parseFilter } = await import('../../../src-shared/filter/index.ts');
  parseFilter(filter);
  const warning = filterWarning(filter);
  if (warning) warn(warning.message);
}
