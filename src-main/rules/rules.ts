import type { rulesApi } from '../../src-shared/api/rules.ts';
import type { Core, Feature } from '../engine/core.ts';
import type { Stage } from '../pipeline/request.ts';
import type { TunnelRules } from '../proxy/relay.ts';

export interface Rules extends Feature<typeof rulesApi> {
  stage: Stage;
  tunnels: TunnelRules;
}

export async function createRules(_parts: { core: Core }): Promise<Rules> {
  return {
    handlers: {},
    stage: (request, next) => next(request),
    tunnels: { mayAnswer: () => false, breaksHandshake: () => undefined },
  };
}
