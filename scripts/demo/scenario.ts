import type { RuleInput } from '../../src-shared/rules/index.ts';
import type { Device, DeviceOptions } from './device.ts';
import type { Site } from './sites.ts';

export interface Stage {
  /** A client that talks through Tapline. Its connections close when the demo does. */
  device(options: DeviceOptions): Device;
  addRule(rule: RuleInput): Promise<unknown>;
}

/** Some sample servers, and a client's visit to them. */
export interface Scenario {
  sites: Site[];
  /** It is left out of the usual ones, which the screenshots show. */
  onlyByName?: boolean;
  /** Ends once its requests are answered. A stream may stay open. */
  play(stage: Stage): Promise<void>;
}
