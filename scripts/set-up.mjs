// What `npm start`, `npm test` and the rest do for themselves on a fresh clone. It runs before anything is
// installed, so it imports only Node.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, lstatSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const SOURCES = ['src-main', 'src-renderer', 'src-shared'];
const BUILD_INPUTS = ['electron.vite.config.ts', 'tsconfig.json', 'package.json', 'package-lock.json'];
const STAMP = 'out/main/.sources';
const DOWNLOAD_PATIENCE_MS = 10 * 60_000;

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

export const say = (message) => console.error(`tapline: ${message}`);

export function giveUp(message) {
  say(message);
  process.exit(1);
}

/** Runs a script with this Node, and gives whether it succeeded. */
export function node(args, options) {
  return spawnSync(process.execPath, args, { stdio: 'inherit', ...options }).status === 0;
}

const packagesOf = (path) => (existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')).packages : {});

function isInstalled() {
  // A linked folder belongs to another checkout, and `npm ci` would empty it.
  if (lstatSync('node_modules', { throwIfNoEntry: false })?.isSymbolicLink()) return true;
  return Object.entries(packagesOf('package-lock.json')).every(([path, { version, optional, devOptional, peer }]) => {
    const manifest = join(path, 'package.json');
    if (path === '' || optional || devOptional || peer) return true;
    return existsSync(manifest) && JSON.parse(readFileSync(manifest, 'utf8')).version === version;
  });
}

export function install() {
  const [major, minor] = process.versions.node.split('.').map(Number);
  if (major < 20 || (major === 20 && minor < 19) || major === 21 || (major === 22 && minor < 12)) {
    giveUp(`Building needs Node 20.19, or 22.12 or later. This is ${process.version}.`);
  }
  if (isInstalled()) return;
  say('Installing packages…');
  // A global install from a git URL runs this with its own settings in the environment.
  const local = '--global=false --location=project --prefix . --dry-run=false --include=dev --include=optional';
  const command = `npm ci ${local} --ignore-scripts --no-audit --no-fund --loglevel=error`;
  if (spawnSync(command, { shell: true, stdio: ['ignore', 2, 2] }).status !== 0)
    giveUp('The packages could not be installed.');
}

function sourcesHash() {
  const hash = createHash('sha256');
  const sources = SOURCES.flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
  );
  for (const path of [...BUILD_INPUTS, ...sources].sort()) {
    if (!path.endsWith('.test.ts') && statSync(path).isFile()) hash.update(path).update(readFileSync(path));
  }
  return hash.digest('hex');
}

export async function build() {
  install();
  const hash = sourcesHash();
  await (await import('electron-vite')).build({ logLevel: 'warn' });
  writeFileSync(STAMP, hash);
}

export function buildIfStale() {
  install();
  if (existsSync(STAMP) && readFileSync(STAMP, 'utf8') === sourcesHash()) return;
  say('Building…');
  // In a process of its own, since a build sets NODE_ENV and holds on to memory.
  if (!node(['scripts/build.mjs'], { stdio: ['ignore', 2, 2] })) giveUp('The build failed.');
}

/** Has the `electron` package download its binary, if it has not yet. Gives the reason if that fails. */
export function downloadElectron() {
  if (process.env.TAPLINE_ELECTRON || existsSync('node_modules/electron/path.txt')) return undefined;
  if (process.stderr.isTTY) say('Downloading Electron, once…');
  const { status, stderr, error } = spawnSync(process.execPath, ['node_modules/electron/install.js'], {
    encoding: 'utf8',
    stdio: ['ignore', 'ignore', 'pipe'],
    timeout: DOWNLOAD_PATIENCE_MS,
    // Without this, its downloader ignores HTTPS_PROXY.
    env: {
      ...(process.env.HTTPS_PROXY || process.env.https_proxy ? { ELECTRON_GET_USE_PROXY: '1' } : {}),
      ...process.env,
    },
  });
  if (status === 0) return undefined;
  return error?.message ?? /^\w*Error\b.*?: (.*)$/m.exec(stderr)?.[1] ?? 'its installer failed';
}
