import type { Handlers } from '../../../../src-shared/api/call.ts';
import { type devicesApi, SYSTEM_PROXY_CHANGE } from '../../../../src-shared/api/devices.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { type Command, findProgram, type Run } from '../programs.ts';
import { powerShellLine, shLine } from '../quoting.ts';
import type { Setup } from '../setup.ts';
import { shellLines } from '../terminal/shell-lines.ts';
import { proxyVariables } from '../terminal/variables.ts';
import type { Plan } from '../undo/plan.ts';
import { type Browsers, installedBrowsers } from './browsers.ts';
import { hasGnomeProxy, planGnomeProxy } from './gnome-proxy.ts';
import { planMacProxy } from './macos-proxy.ts';
import { trustStores } from './trust-stores.ts';
import { planWindowsProxy } from './windows-proxy.ts';

/** Long enough for the user to answer the system's prompt for a password. */
const PROMPT_MS = 5 * 60_000;

type Calls = `devices.${'thisComputer' | 'launchBrowser' | 'shellVariables' | 'setSystemProxy' | 'trust'}`;

async function systemOf(run: Run): Promise<{ name: string; plan(run: Run, port: number): Promise<Plan> } | undefined> {
  if (process.platform === 'darwin') return { name: 'macOS', plan: planMacProxy };
  if (process.platform === 'win32') return { name: 'Windows', plan: planWindowsProxy };
  return (await hasGnomeProxy(run)) ? { name: 'GNOME', plan: planGnomeProxy } : undefined;
}

/** The calls that set up the computer that the engine is on. */
export function computerHandlers(setup: Setup, browsers: Browsers): Handlers<Pick<typeof devicesApi, Calls>> {
  const { ca, run, changes, port } = setup;
  const stores = () => trustStores(process.platform, ca, (name) => Boolean(findProgram(name, ['/usr/sbin'])));
  const line: (command: Command) => string = process.platform === 'win32' ? powerShellLine : shLine;
  return {
    'devices.thisComputer': async () => ({
      browsers: [...installedBrowsers().keys()],
      system: (await systemOf(run))?.name,
      trustStores: stores().map((store) => ({ ...store, trust: line(store.trust), untrust: line(store.untrust) })),
    }),
    async 'devices.launchBrowser'({ name }) {
      await browsers.launch(name, port());
      setup.activity.reach('browser', 'connected');
    },
    'devices.shellVariables': async ({ shell }) => shellLines(shell, await proxyVariables(setup, port())),
    async 'devices.setSystemProxy'() {
      const system = await systemOf(run);
      if (!system) throw new UserError('Tapline can set the system proxy on macOS, Windows and GNOME only.');
      await changes.make(SYSTEM_PROXY_CHANGE, () => system.plan(run, port()));
    },
    async 'devices.trust'({ store, trusted }) {
      const commands = stores().find(({ id }) => id === store);
      if (!commands) throw new UserError(`This computer has no trust store named "${store}".`);
      await run(trusted ? commands.trust : commands.untrust, PROMPT_MS);
    },
  };
}
