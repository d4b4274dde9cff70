/** The packaged app empties `NODE_OPTIONS` before any of our code runs, so the launcher passes a copy under this name. */
export const SAVED_NODE_OPTIONS = 'TAPLINE_NODE_OPTIONS';

/** What an AppImage's runtime sets, and the search paths to which its `AppRun` adds the image's folders. */
const IMAGE_VARIABLES = ['APPDIR', 'APPIMAGE', 'ARGV0', 'OWD'];
const IMAGE_PATHS = ['PATH', 'LD_LIBRARY_PATH', 'XDG_DATA_DIRS', 'GSETTINGS_SCHEMA_DIR'];
const ADDED_DATA_DIRS = /:\/usr\/share\/gnome:\/usr\/local\/share\/:\/usr\/share\/$/;

function undoAppImage(env: NodeJS.ProcessEnv, folder: string): void {
  env.XDG_DATA_DIRS &&= env.XDG_DATA_DIRS.replace(ADDED_DATA_DIRS, '');
  for (const name of IMAGE_PATHS) {
    const kept = env[name]?.split(':').filter((entry) => !`${entry}/`.startsWith(`${folder}/`));
    env[name] = kept?.length ? kept.join(':') : undefined;
  }
  for (const name of IMAGE_VARIABLES) env[name] = undefined;
}

/**
 * The environment that the app was started with, from `process.env` as the main script first sees it. What Chromium
 * sets later, such as `GDK_BACKEND` and `NO_AT_BRIDGE`, is not in it yet. What was changed earlier is undone here.
 */
export function startingEnvironment(seen: NodeJS.ProcessEnv, execPath: string): NodeJS.ProcessEnv {
  const env: NodeJS.ProcessEnv = {
    ...seen,
    CHROME_DESKTOP: undefined,
    // Electron calls some desktops Unity, to get their tray icons.
    XDG_CURRENT_DESKTOP: seen.ORIGINAL_XDG_CURRENT_DESKTOP ?? seen.XDG_CURRENT_DESKTOP,
    ORIGINAL_XDG_CURRENT_DESKTOP: undefined,
    NODE_OPTIONS: seen[SAVED_NODE_OPTIONS] || seen.NODE_OPTIONS || undefined,
    [SAVED_NODE_OPTIONS]: undefined,
  };
  // Chromium sets this where there is no address, so that no bus is started for it.
  if (env.DBUS_SESSION_BUS_ADDRESS === 'disabled:') env.DBUS_SESSION_BUS_ADDRESS = undefined;
  // The variables may also be those of a terminal that is itself an AppImage.
  if (seen.APPDIR && execPath.startsWith(`${seen.APPDIR}/`)) undoAppImage(env, seen.APPDIR);
  return Object.fromEntries(Object.entries(env).filter(([, value]) => value !== undefined));
}
