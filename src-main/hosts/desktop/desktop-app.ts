import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { app, type BrowserWindow, Menu, nativeTheme, powerMonitor, shell } from 'electron';
import type { Settings } from '../../../src-shared/settings/index.ts';
import type { MenuCommand } from '../../../src-shared/transport/desktop.ts';
import type { Host } from '../cli/host.ts';
import { CHANNELS } from './channels.ts';
import { installCommand, showDoctor } from './help-actions.ts';
import icon from './icon.png?asset';
import { INSPECTOR_URL, serveInspector } from './inspector-origin.ts';
import { connectWindow } from './ipc.ts';
import { type MenuActions, menuTemplate } from './menu.ts';
import { openWindow } from './window.ts';

/** Holds up the end of the user's session until Tapline has quit in good order. */
function quitFirst(event?: { preventDefault(): void }): void {
  event?.preventDefault();
  app.quit();
}

/** Ignores a menu item while its last run goes on. */
function oneAtATime(work: () => Promise<void>): () => void {
  let running = false;
  return () => {
    if (running) return;
    running = true;
    void work().finally(() => {
      running = false;
    });
  };
}

/** Shows a running host in its window, with the menus. */
export function showHost({ engine, addresses }: Host): BrowserWindow {
  const { dataDir } = engine.core.options;
  // `npm run dev` sets this.
  const devServer = app.isPackaged ? undefined : process.env.ELECTRON_RENDERER_URL;
  const url = devServer ? new URL(devServer).href : INSPECTOR_URL;
  serveInspector(devServer);

  const followTheme = ({ inspector }: Settings): void => {
    nativeTheme.themeSource = inspector.theme;
  };
  followTheme(engine.core.settings);
  engine.on('settings.changed', followTheme);
  app.setAboutPanelOptions({ applicationName: 'Tapline', applicationVersion: app.getVersion(), iconPath: icon });
  if (!app.isPackaged) app.dock?.setIcon(icon);

  const actions: MenuActions = {
    run: (id) => window.webContents.send(CHANNELS.command, id),
    openInBrowser: () => void shell.openExternal(addresses.inspector),
    showDataFolder: () => void shell.openPath(dataDir),
    checkInstallation: oneAtATime(() => showDoctor(window, engine.core.options)),
    installCommand: app.isPackaged ? oneAtATime(() => installCommand(window, dataDir)) : undefined,
  };
  const setMenus = (commands: MenuCommand[]): void =>
    Menu.setApplicationMenu(Menu.buildFromTemplate(menuTemplate(commands, actions, process.platform)));
  setMenus([]);
  if (actions.installCommand && !existsSync(join(dataDir, 'window.json')))
    engine.core.notify(
      'info',
      'To use Tapline from terminals, tests and coding agents, choose Help › Install the tapline command.',
    );
  const window = openWindow(url, dataDir);
  // Shutting down and logging off skip `will-quit`, and would leave the system proxy pointing at nothing.
  window.on('query-session-end', quitFirst);
  powerMonitor.on('shutdown', quitFirst);
  connectWindow(window, url, engine, setMenus);
  return window;
}
