import { app, type BrowserWindow, Menu, nativeTheme, shell } from 'electron';
import type { Settings } from '../../../src-shared/settings/index.ts';
import type { MenuCommand } from '../../../src-shared/transport/desktop.ts';
import type { Host } from '../cli/host.ts';
import { CHANNELS } from './channels.ts';
import icon from './icon.png?asset';
import { INSPECTOR_URL, serveInspector } from './inspector-origin.ts';
import { connectWindow } from './ipc.ts';
import { type MenuActions, menuTemplate } from './menu.ts';
import { openWindow } from './window.ts';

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
  };
  const setMenus = (commands: MenuCommand[]): void =>
    Menu.setApplicationMenu(Menu.buildFromTemplate(menuTemplate(commands, actions, process.platform)));
  setMenus([]);
  const window = openWindow(url, dataDir);
  connectWindow(window, url, engine, setMenus);
  return window;
}
