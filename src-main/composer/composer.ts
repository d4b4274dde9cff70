import type { composerApi } from '../../src-shared/api/composer.ts';
import type { Core, Feature } from '../engine/core.ts';

export interface Composer extends Feature<typeof composerApi> {}

export async function createComposer(_parts: { core: Core }): Promise<Composer> {
  return { handlers: {} };
}
