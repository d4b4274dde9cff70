import { join } from 'node:path';
import { CommanderError } from 'commander';
import { app, type BrowserWindow, dialog, systemPreferences } from 'electron';
import { z } from 'zod';
import { messageOf, UserError } from '../../../src-shared/user-error.ts';
import { makePrivateFolder } from '../../base/files/atomic.ts';
import { dataDirOf } from '../../base/files/data-dir.ts';
import { fileError } from '../../base/files/file-error.ts';
import { setUserEnvironment } from '../../base/user-environment.ts';
import { QUIT } from '../cli/electron-binary.ts';
import { type Host, readyText, startHost } from '../cli/host.ts';
import { onStopSignal } from '../cli/stop-signals.ts';
import { describeError, warn } from '../cli/terminal.ts';
import { parseArguments } from './arguments.ts';
import { showHost } from './desktop-app.ts';
import { startingEnvironment } from './environment.ts';
import { agentCommand } from './help-actions.ts';
import { registerInspectorScheme } from './inspector-origin.ts';
import { COMMAND_LINE } from './launcher.ts';
import { systemCipher } from './secrets.ts';

const handover = z.object({ files: z.array(z.string()), quit: z.boolean().optional() });

/** Electron allows one instance for each profile, so keeping the profile here allows one for each data folder. */
function keepProfileIn(dataDir: string): void {
  const profile = join(dataDir, 'electron');
  try {
    makePrivateFolder(profile);
  } catch (error) {
    throw fileError('create the data folder', dataDir, error);
  }
  app.setPath('userData', profile);
  app.setPath('sessionData', profile);
}

function fail(error: unknown): void {
  warn(describeError(error));
  // A terminal or a program has read it there, and a dialog would keep a program waiting.
  if (app.isPackaged && !process.stderr.isTTY && !process.argv.includes('--json'))
    dialog.showErrorBox('Tapline stopped', messageOf(error));
  app.exit(1);
}

function closeBeforeQuitting(host: Host): void {
  let closing = false;
  app.on('will-quit', (event) => {
    event.preventDefault();
    if (!closing) host.close().then(() => app.exit(0), fail);
    closing = true;
  });
  // On macOS too: a proxy with no window would go on decrypting unseen.
  app.on('window-all-closed', () => app.quit());
  onStopSignal(() => app.quit());
}

async function main(): Promise<void> {
  const { flags, files } = parseArguments(process.argv, process.defaultApp === true);
  const dataDir = dataDirOf(flags.dataDir);
  keepProfileIn(dataDir);
  const quit = app.commandLine.hasSwitch(QUIT.slice(2));
  const isFirst = app.requestSingleInstanceLock({ files, quit });
  if (quit) return app.exit(0);
  if (!isFirst) {
    const unused = Object.keys(flags).some((flag) => flag !== 'dataDir');
    warn(
      `Tapline is already running, and its window is now in front.${unused ? ' Quit it first for these flags to apply.' : ''}`,
    );
    return app.exit(0);
  }
  registerInspectorScheme();
  // App Nap would throttle the proxy while its window is hidden. macOS takes this from the app's defaults and not from
  // Info.plist, and Electron's `powerSaveBlocker` would keep the whole Mac awake.
  if (process.platform === 'darwin') systemPreferences.setUserDefault('NSAppSleepDisabled', 'boolean', true);

  const started = app.whenReady().then(async (): Promise<[Host, BrowserWindow]> => {
    const host = await startHost(flags, {
      interactive: true,
      command: agentCommand(),
      secrets: await systemCipher(dataDir),
    });
    closeBeforeQuitting(host);
    process.stdout.write(readyText(host.addresses, flags.json));
    return [host, showHost(host)];
  });

  async function bringForward(paths: string[]): Promise<void> {
    const [host, window] = await started;
    if (window.isDestroyed()) return;
    if (window.isMinimized()) window.restore();
    window.show();
    window.focus();
    await host.openFiles(paths);
  }

  app.on('second-instance', (_event, _argv, _folder, data) => {
    const asked = handover.safeParse(data).data;
    void (asked?.quit ? started.then(() => app.quit()) : bringForward(asked?.files ?? []));
  });
  // macOS sends this in place of arguments, and before the app is ready.
  app.on('open-file', (event, path) => {
    event.preventDefault();
    void bringForward([path]);
  });
  await bringForward(files);
}

/** The packaged app cannot be run as Node, so it runs the command line itself, with no window. */
async function runCommand(): Promise<void> {
  app.dock?.hide();
  app.disableHardwareAcceleration();
  // Chromium's profile is not to be shared with a window that is open.
  app.setPath('userData', join(dataDirOf(), 'electron-command'));
  const { runProgram } = await import('../cli/run-program.ts');
  const code = await runProgram(process.argv.slice(process.argv.indexOf('--') + 1));
  process.stdout.write('', () => process.stderr.write('', () => app.exit(code)));
}

setUserEnvironment(startingEnvironment(process.env, process.execPath));
(app.commandLine.hasSwitch(COMMAND_LINE.slice(2)) ? runCommand() : main()).catch((error: unknown) => {
  if (!(error instanceof CommanderError)) fail(error);
  else if (error.exitCode === 0) app.exit(0);
  else fail(new UserError(error.message.replace(/^error: /, '')));
});
