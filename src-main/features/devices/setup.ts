import type { Core } from '../../base/core/core.ts';
import type { Ca } from '../../net/ca/ca.ts';
import type { DeviceActivity } from './activity.ts';
import type { Run } from './programs.ts';
import type { SystemChanges } from './undo/changes.ts';

/** The dependencies of the API calls that set up this computer, a phone or a simulator. */
export interface Setup {
  core: Core;
  ca: Ca;
  run: Run;
  changes: SystemChanges;
  activity: DeviceActivity;
  /** The proxy's port. Throws while it has none. */
  port(): number;
}
