import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { UNPACKED_BROWSER } from './find-browser.mjs';

const PACKAGES = ['chromium', 'fonts-liberation'];
const BINARY = 'usr/lib/chromium/chromium';

const LAUNCHER = `#!/bin/sh
here=$(dirname "$0")
for folder in "$here"/lib/*-linux-* "$here"/usr/lib/*-linux-* "$here"/usr/lib/*-linux-*/pulseaudio; do
  export LD_LIBRARY_PATH="$folder\${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
done
FONTCONFIG_FILE="$here/fonts.conf" exec "$here/${BINARY}" "$@"
`;
const FONTS = `<fontconfig>
  <include ignore_missing="yes">/etc/fonts/fonts.conf</include>
  <dir prefix="relative">usr/share/fonts</dir>
</fontconfig>
`;

/**
 * For networks that do not reach Playwright's downloads: unpacks Debian's Chromium, and the libraries that this system
 * lacks, into a folder of the clone. It needs no root and installs nothing. Answers whether it worked.
 */
export function unpackDebianChromium() {
  const folder = dirname(UNPACKED_BROWSER);
  const downloads = join(folder, 'apt');
  mkdirSync(join(downloads, 'lists/partial'), { recursive: true });
  mkdirSync(join(downloads, 'archives/partial'), { recursive: true });
  const run = (command, ...args) => spawnSync(command, args, { stdio: 'ignore' }).status === 0;
  const options = [`Dir::State::Lists=${downloads}/lists`, `Dir::Cache=${downloads}`, 'Debug::NoLocking=1'];
  const apt = (...args) => run('apt-get', ...options.flatMap((option) => ['-o', option]), ...args);
  const unpack = (name) => !name.endsWith('.deb') || run('dpkg-deb', '-x', join(downloads, 'archives', name), folder);

  // One source that is out of reach fails the update, though the others may have all that is needed.
  apt('update');
  const unpacked =
    apt('install', '--download-only', '--yes', '--no-install-recommends', ...PACKAGES) &&
    readdirSync(join(downloads, 'archives')).every(unpack) &&
    existsSync(join(folder, BINARY));
  rmSync(unpacked ? downloads : folder, { recursive: true, force: true });
  if (!unpacked) return false;
  writeFileSync(join(folder, 'fonts.conf'), FONTS);
  writeFileSync(UNPACKED_BROWSER, LAUNCHER, { mode: 0o755 });
  return true;
}
