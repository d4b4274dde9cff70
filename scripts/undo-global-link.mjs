import { cpSync, existsSync, mkdirSync, readdirSync, realpathSync, renameSync, unlinkSync } from 'node:fs';
import { basename, join } from 'node:path';

/**
 * `npm install --global git+…` prepares its temporary clone with a second npm, which inherits `--global`. That one sets
 * aside the folder that the first is filling with our dependencies, and links the clone in its place, so the package
 * is deleted with the clone. It runs `prepare` before it discards that folder, which is the moment to put it back.
 */
export function undoGlobalLink() {
  const prefix = process.env.npm_config_global_prefix;
  const clone = realpathSync('.');
  if (!prefix || !basename(clone).startsWith('git-clone')) return;
  const packages = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules');
  const installed = join(packages, 'tapline');
  if (!existsSync(installed) || realpathSync(installed) !== clone) return;
  const setAside = readdirSync(packages).find((name) => /^\.tapline-\w{8}$/.test(name));
  unlinkSync(installed);
  if (setAside) renameSync(join(packages, setAside), installed);
  else mkdirSync(installed);
  // What the first npm unpacked meanwhile went through the link.
  if (existsSync('node_modules')) cpSync('node_modules', join(installed, 'node_modules'), { recursive: true });
}
