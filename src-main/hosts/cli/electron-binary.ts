import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The Electron to run: `TAPLINE_ELECTRON`, else the one that the `electron` package has downloaded. */
export function findElectron(packageFolder: string): string | undefined {
  if (process.env.TAPLINE_ELECTRON) return process.env.TAPLINE_ELECTRON;
  try {
    // Not `require('electron')`, which would start a download.
    const folder = join(packageFolder, 'node_modules/electron');
    const binary = join(folder, 'dist', readFileSync(join(folder, 'path.txt'), 'utf8'));
    return existsSync(binary) ? binary : undefined;
  } catch {
    return undefined;
  }
}

export function hasDisplay(): boolean {
  if (process.platform === 'darwin' || process.platform === 'win32') return true;
  return Boolean(process.env.DISPLAY || process.env.WAYLAND_DISPLAY);
}

/** Chromium will not start as root with its sandbox on. */
export const rootFlags = (): string[] => (process.getuid?.() === 0 ? ['--no-sandbox'] : []);

/** Tells the desktop app which Node started it, and so can run the `tapline` command without Chromium. */
export const NODE_VARIABLE = 'TAPLINE_NODE';

/** Has a second launch of the desktop app tell the first to quit, where no signal can. */
export const QUIT = '--quit-running';
