import type { DesktopBridge } from '../../src-shared/transport/desktop.ts';

declare global {
  var tapline: DesktopBridge<File> | undefined;
}

/** Present in the desktop window only. */
export const desktop = globalThis.tapline;

/** Hears the desktop menus, which name a `Command` by its id, until the function that it returns is called. */
export function onMenuCommand(listener: (id: string) => void): () => void {
  return desktop?.onCommand(listener) ?? (() => {});
}
