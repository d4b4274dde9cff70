import { existsSync } from 'node:fs';
import { z } from 'zod';
import type { Simulator } from '../../../../src-shared/api/devices.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import type { Command, Run } from '../programs.ts';

const listing = z.object({
  devices: z.record(z.string(), z.array(z.object({ udid: z.string(), name: z.string(), state: z.string() }))),
});

const LIST_SIMULATORS: Command = ['xcrun', 'simctl', 'list', 'devices', 'booted', '--json'];

export const addRoot = (udid: string, path: string): Command => [
  'xcrun',
  'simctl',
  'keychain',
  udid,
  'add-root-cert',
  path,
];

/** The running simulators. Without the developer tools `xcrun` opens a dialog that offers them, so it is not run. */
export async function listSimulators(run: Run): Promise<Simulator[]> {
  const tools = (await run(['xcode-select', '-p']).catch(() => '')).trim();
  if (!tools || !existsSync(tools) || tools.endsWith('CommandLineTools'))
    throw new UserError('The iOS simulator needs Xcode, and xcode-select does not point at it.', 'program-missing');
  return readSimulators(await run(LIST_SIMULATORS));
}

/** Reads what `LIST_SIMULATORS` prints, whose keys are like `com.apple.CoreSimulator.SimRuntime.iOS-18-2`. */
export function readSimulators(output: string): Simulator[] {
  let devices: z.output<typeof listing>['devices'];
  try {
    ({ devices } = listing.parse(JSON.parse(output)));
  } catch {
    throw new UserError('The list of simulators that simctl printed cannot be read.', 'program-failed');
  }
  return Object.entries(devices).flatMap(([key, all]) => {
    const runtime = key
      .replace(/^.*\.SimRuntime\./, '')
      .replace('-', ' ')
      .replaceAll('-', '.');
    return all.filter(({ state }) => state === 'Booted').map(({ udid, name }) => ({ udid, name, runtime }));
  });
}
