import type { Device, DeviceOptions } from './device.ts';
import type { Site } from './sites.ts';

export interface Stage {
  /** A client that talks through Tapline. Its connections close when the demo does. */
  device(options: DeviceOptions): Device;
}

/** Some sample servers, and a client's visit to them. */
export interface Scenario {
  sites: Site[];
  /** It has too many requests to be played among the others. */
  onlyByName?: boolean;
  /** Ends once its requests are answered. A stream may stay open. */
  play(stage: Stage): Promise<void>;
}
