import type { Core } from '../engine/core.ts';
import type { Stage } from '../pipeline/request.ts';
import type { Recorder } from '../store/recorder.ts';
import { Dialer } from './dialer.ts';

/** The way to origins, for proxied and composed requests alike. */
export interface Upstream {
  dialer: Dialer;
  /** The pipeline's last stages. */
  stages: Stage[];
}

export async function createUpstream({ core, recorder }: { core: Core; recorder: Recorder }): Promise<Upstream> {
  return { dialer: new Dialer(core, recorder), stages: [] };
}
