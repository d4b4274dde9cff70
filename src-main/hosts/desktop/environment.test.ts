import { expect, test } from 'vitest';
import { startingEnvironment } from './environment.ts';

const MOUNT = '/tmp/.mount_taplin1';

test("what Electron changed before the app's code ran is undone", () => {
  const seen = {
    XDG_CURRENT_DESKTOP: 'Unity',
    ORIGINAL_XDG_CURRENT_DESKTOP: 'ubuntu:GNOME',
    CHROME_DESKTOP: 'tapline.desktop',
    DBUS_SESSION_BUS_ADDRESS: 'disabled:',
    NODE_OPTIONS: '',
    TAPLINE_NODE_OPTIONS: '--no-warnings',
  };
  expect(startingEnvironment(seen, '/opt/tapline')).toStrictEqual({
    XDG_CURRENT_DESKTOP: 'ubuntu:GNOME',
    NODE_OPTIONS: '--no-warnings',
  });
});

test("the app's own AppImage is taken out of the search paths, and another program's is left", () => {
  const seen = {
    APPDIR: MOUNT,
    APPIMAGE: '/opt/Tapline.AppImage',
    PATH: `${MOUNT}:${MOUNT}/usr/sbin:/bin:${MOUNT}2`,
    LD_LIBRARY_PATH: `${MOUNT}/usr/lib`,
    XDG_DATA_DIRS: `${MOUNT}/usr/share/:/usr/share/:/usr/share/gnome:/usr/local/share/:/usr/share/`,
    GDK_BACKEND: 'wayland',
    EMPTY: '',
  };
  expect(startingEnvironment(seen, `${MOUNT}/tapline`)).toStrictEqual({
    PATH: `/bin:${MOUNT}2`,
    XDG_DATA_DIRS: '/usr/share/',
    GDK_BACKEND: 'wayland',
    EMPTY: '',
  });
  expect(startingEnvironment(seen, '/opt/tapline')).toStrictEqual(seen);
});
