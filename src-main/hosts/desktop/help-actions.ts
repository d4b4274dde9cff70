import { join } from 'node:path';
import { app, type BrowserWindow, clipboard, dialog } from 'electron';
import { messageOf } from '../../../src-shared/user-error.ts';
import type { EngineOptions } from '../../base/core/options.ts';
import { NODE_VARIABLE, rootFlags } from '../cli/electron-binary.ts';
import { installLauncher, launcherPath, launcherScript, standaloneCommand } from './launcher.ts';

/** Runs `tapline doctor`'s checks inside the app, where the keychain and Electron's own TLS are, and shows the report. */
export async function showDoctor(window: BrowserWindow, options: EngineOptions): Promise<void> {
  const { examine, reportText } = await import('../doctor/doctor.ts');
  const report = await examine(options, true);
  const detail = reportText(report);
  const failed = report.checks.some(({ result }) => result === 'fail');
  const { response } = await dialog.showMessageBox(window, {
    type: failed ? 'warning' : 'info',
    message: failed ? 'Something is wrong with this installation.' : 'This installation works.',
    detail,
    buttons: ['Copy the report', 'Close'],
    cancelId: 1,
  });
  if (response === 0) clipboard.writeText(detail);
}

/** What starts this app. An AppImage runs from a mount whose path changes at each launch. */
const appCommand = (): [string, ...string[]] => [
  process.env.APPIMAGE ?? app.getPath('exe'),
  ...(process.defaultApp ? [app.getAppPath()] : []),
  ...rootFlags(),
];

/** What an MCP client runs as `tapline`. A clone has Node for it, which starts sooner and needs no display. */
export function agentCommand(): [string, ...string[]] {
  const node = process.defaultApp ? process.env[NODE_VARIABLE] : undefined;
  return node ? [node, join(app.getAppPath(), 'out/main/cli.cjs')] : standaloneCommand(appCommand());
}

export async function installCommand(window: BrowserWindow, dataDir: string): Promise<void> {
  const script = launcherScript(appCommand(), process.platform);
  await installLauncher(launcherPath(), script, dataDir).then(
    (detail) => dialog.showMessageBox(window, { message: 'The tapline command is installed.', detail }),
    (error) =>
      dialog.showMessageBox(window, {
        type: 'error',
        message: 'The command was not installed.',
        detail: messageOf(error),
      }),
  );
}
