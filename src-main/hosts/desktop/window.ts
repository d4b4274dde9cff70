import { join } from 'node:path';
import { BrowserWindow, Menu, nativeTheme } from 'electron';
import icon from './icon.png?asset';
import { WindowPlace } from './window-place.ts';

/** A page that crashes again this soon after being reloaded is left for the user to reload. */
const CRASH_LOOP_MS = 10_000;

/** The inspector's window. It shows `url` and can be led nowhere else. */
export function openWindow(url: string, dataDir: string): BrowserWindow {
  const place = new WindowPlace(dataDir);
  const window = new BrowserWindow({
    ...place.bounds,
    minWidth: 900,
    minHeight: 520,
    title: 'Tapline',
    icon,
    backgroundColor: nativeTheme.shouldUseDarkColors ? '#16181d' : '#ffffff',
    webPreferences: {
      preload: join(__dirname, '../preload/preload.cjs'),
      sandbox: true,
      contextIsolation: true,
      nodeIntegration: false,
      spellcheck: false,
    },
  });
  if (place.maximized) window.maximize();
  window.on('close', () => place.remember(window));

  const { webContents } = window;
  webContents.setWindowOpenHandler(() => ({ action: 'deny' }));
  webContents.on('will-navigate', (event) => {
    if (event.url !== url) event.preventDefault();
  });
  webContents.on('context-menu', (_event, { isEditable, selectionText }) => {
    const roles = isEditable ? (['cut', 'copy', 'paste', 'selectAll'] as const) : (['copy'] as const);
    if (isEditable || selectionText) Menu.buildFromTemplate(roles.map((role) => ({ role }))).popup({ window });
  });
  let crashedAt = 0;
  webContents.on('render-process-gone', (_event, { reason }) => {
    if (reason === 'clean-exit') return;
    // Not from inside this event, where a navigation crashes the main process.
    if (Date.now() - crashedAt > CRASH_LOOP_MS) setImmediate(() => window.isDestroyed() || webContents.reload());
    crashedAt = Date.now();
  });
  // A reload during the first load rejects this, and is no fault.
  window.loadURL(url).catch(() => {});
  return window;
}
