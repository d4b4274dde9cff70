import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { _electron, type ElectronApplication, type Page } from '@playwright/test';
import { findElectron, hasDisplay, rootFlags } from '../../src-main/hosts/cli/electron-binary.ts';
import { apiClient } from './api-client.ts';
import { cleanEnv } from './command.ts';
import { findProgram } from './programs.ts';
import { type Tapline, taplineAt, testFlags } from './tapline.ts';

/** A binary that was downloaded may still lack the system's libraries. */
function workingElectron(): string | undefined {
  const binary = findElectron(process.cwd());
  const env = { ...process.env, ELECTRON_RUN_AS_NODE: '1' };
  return binary && spawnSync(binary, ['--version'], { env }).status === 0 ? binary : undefined;
}

export const ELECTRON = workingElectron();

/** Ubuntu keeps a binary in a project's folder from making Chromium's sandbox. Playwright also goes without it. */
const UNCONFINED = process.platform === 'linux' ? { ELECTRON_DISABLE_SANDBOX: '1' } : {};

export interface Display {
  env: NodeJS.ProcessEnv;
  close(): void;
}

/** A virtual display where Xvfb is installed, so that no window takes the developer's focus. Else the real one, if any. */
export async function openDisplay(): Promise<Display | undefined> {
  const xvfb = process.platform === 'linux' && findProgram('Xvfb');
  if (!xvfb) return hasDisplay() ? { env: UNCONFINED, close() {} } : undefined;
  const server = spawn(xvfb, ['-displayfd', '1', '-screen', '0', '1600x1000x24'], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const [number] = await once(server.stdout, 'data');
  return {
    env: { ...UNCONFINED, DISPLAY: `:${String(number).trim()}`, WAYLAND_DISPLAY: '', XDG_SESSION_TYPE: 'x11' },
    close: () => server.kill(),
  };
}

export interface Desktop {
  app: ElectronApplication;
  window: Page;
  tapline: Tapline;
  /** Clicks an item of the native menus. */
  clickMenu(id: string): Promise<void>;
  /** Makes the native open and save dialogs answer with this path. */
  answerDialogs(path: string): Promise<void>;
}

export async function launchDesktop(dataDir: string, flags: string[], display: Display): Promise<Desktop> {
  const app = await _electron.launch({
    executablePath: ELECTRON,
    args: [...rootFlags(), '.', ...testFlags(dataDir), ...flags],
    env: cleanEnv(display.env) as Record<string, string>,
  });
  const window = await app.firstWindow();
  // Playwright has already read the app's stdout, so the address comes from the menu.
  const inspector = await app.evaluate(
    ({ Menu, shell }) =>
      new Promise<string>((resolve) => {
        shell.openExternal = async (url) => resolve(url);
        Menu.getApplicationMenu()?.getMenuItemById('open-in-browser')?.click();
      }),
  );
  const access = { inspector, api: new URL('/api', inspector).href, token: inspector.replace(/.*token=/, '') };
  const engine = apiClient(access);
  const { url: proxy, caPath: ca } = await engine.call('proxy.state');
  const capture = (await engine.call('captures.state')).open[0]?.path;
  return {
    app,
    window,
    tapline: { ...taplineAt({ ...access, proxy, ca, capture }, dataDir, app.process()), engine },
    clickMenu: (id) =>
      app.evaluate(({ Menu }, id) => {
        const item = Menu.getApplicationMenu()?.getMenuItemById(id);
        if (!item) throw new Error(`The menus have no ${id}.`);
        item.click();
      }, id),
    answerDialogs: (path) =>
      app.evaluate(({ dialog }, path) => {
        dialog.showOpenDialog = async () => ({ canceled: false, filePaths: [path] });
        dialog.showSaveDialog = async () => ({ canceled: false, filePath: path });
      }, path),
  };
}
