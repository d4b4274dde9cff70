import type { devicesApi } from '../../src-shared/api/devices.ts';
import type { Core, Feature } from '../engine/core.ts';
import type { Stage } from '../pipeline/request.ts';
import { ownSite } from '../proxy/own-site.ts';

export interface Devices extends Feature<typeof devicesApi> {
  stage: Stage;
}

export async function createDevices(_parts: { core: Core }): Promise<Devices> {
  return { handlers: {}, stage: ownSite };
}
