import { existsSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { basename, join } from 'node:path';

/**
 * `npm install --global git+…` prepares its temporary clone with a second npm, which inherits `--global` and so links
 * the clone into the global folder. The package is then unpacked through that link, and deleted with the clone.
 * The first npm runs `prepare` once more before it unpacks, which is the moment to put a real folder back.
 */
export function undoGlobalLink() {
  const { npm_config_global_prefix: prefix, _PACOTE_NO_PREPARE_: inSecondNpm } = process.env;
  const clone = realpathSync('.');
  if (!prefix || inSecondNpm || !basename(clone).startsWith('git-clone')) return;
  const installed = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules', 'tapline');
  if (!existsSync(installed) || realpathSync(installed) !== clone) return;
  unlinkSync(installed);
  mkdirSync(installed);
}
