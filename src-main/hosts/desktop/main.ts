import { join } from 'node:path';
import { CommanderError } from 'commander';
import { app, type BrowserWindow, dialog } from 'electron';
import { z } from 'zod';
import { messageOf, UserError } from '../../../src-shared/user-error.ts';
import { makePrivateFolder } from '../../base/files/atomic.ts';
import { fileError } from '../../base/files/file-error.ts';
import { dataDirOf } from '../cli/data-dir.ts';
import { type Host, readyText, startHost } from '../cli/host.ts';
import { onStopSignal } from '../cli/stop-signals.ts';
import { describeError, warn } from '../cli/terminal.ts';
import { parseArguments } from './arguments.ts';
import { showHost } from './desktop-app.ts';
import { registerInspectorScheme } from './inspector-origin.ts';
import { systemCipher } from './secrets.ts';

const handover = z.object({ files: z.array(z.string()) });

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
  keepProfileIn(dataDirOf(flags.dataDir));
  if (!app.requestSingleInstanceLock({ files })) {
    const unused = Object.keys(flags).some((flag) => flag !== 'dataDir');
    warn(
      `Tapline is already running, and its window is now in front.${unused ? ' Quit it first for these flags to apply.' : ''}`,
    );
    return app.exit(0);
  }
  registerInspectorScheme();

  const started = app.whenReady().then(async (): Promise<[Host, BrowserWindow]> => {
    const host = await startHost(flags, { interactive: true, secrets: systemCipher() });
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

  app.on('second-instance', (_event, _argv, _folder, data) => bringForward(handover.safeParse(data).data?.files ?? []));
  // macOS sends this in place of arguments, and before the app is ready.
  app.on('open-file', (event, path) => {
    event.preventDefault();
    void bringForward([path]);
  });
  await bringForward(files);
}

main().catch((error: unknown) => {
  if (!(error instanceof CommanderError)) fail(error);
  else if (error.exitCode === 0) app.exit(0);
  else fail(new UserError(error.message.replace(/^error: /, '')));
});
