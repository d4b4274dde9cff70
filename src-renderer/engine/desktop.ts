import type { DesktopBridge, MenuCommand } from '../../src-shared/transport/desktop.ts';

declare global {
  var tapline: DesktopBridge<File> | undefined;
}

/** The preload script's bridge to Electron. It is undefined in a browser. */
export const desktop = globalThis.tapline;

/** Hears the desktop menus, which name a `Command` by its id, until the function that it returns is called. */
export function onMenuCommand(listener: (id: string) => void): () => void {
  return desktop?.onCommand(listener) ?? (() => {});
}

/** Offers commands to the desktop menus. A shortcut that holds on one screen only is left to the page. */
export function showInMenus(commands: (MenuCommand & { screen?: string })[]): void {
  desktop?.setMenuCommands(
    commands.map(({ id, title, group, shortcut, screen }) => ({
      id,
      title,
      group,
      shortcut: screen ? undefined : shortcut,
    })),
  );
}
