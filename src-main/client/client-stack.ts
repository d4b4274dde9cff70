import type { clientApi } from '../../src-shared/api/client.ts';
import type { Core, Feature } from '../engine/core.ts';

export interface ClientStack extends Feature<typeof clientApi> {}

export async function createClientStack(_parts: { core: Core }): Promise<ClientStack> {
  return { handlers: {} };
}
