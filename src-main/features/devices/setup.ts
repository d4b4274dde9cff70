import type { Core } from '../../base/core/core.ts';
import type { Ca } from '../../net/ca/ca.ts';
import type { DeviceActivity } from './activity.ts';
import type { OutsideChanges } from './outside/changes.ts';
import type { Run } from './programs.ts';

/** What the calls that set up this computer, a phone or a simulator work with. */
export interface Setup {
  core: Core;
  ca: Ca;
  run: Run;
  changes: OutsideChanges;
  activity: DeviceActivity;
  /** The proxy's port. Throws while it has none. */
  port(): number;
}
