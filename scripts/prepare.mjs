// npm runs this after installing a clone, before packing, and when it installs from a git URL.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buildIfStale, giveUp } from './set-up.mjs';
import { undoGlobalLink } from './undo-global-link.mjs';

const EMITTED = 'out/all-types';
const SHIPPED = 'out/types';

/** tsc declares every file that the library runs. Only those that its exports mention are shipped. */
function writeTypes() {
  rmSync(SHIPPED, { recursive: true, force: true });
  rmSync(EMITTED, { recursive: true, force: true });
  const tsc = ['node_modules/typescript/bin/tsc', '-p', 'src-main/tsconfig.types.json', '--outDir', EMITTED];
  const { stdout, stderr } = spawnSync(process.execPath, tsc, { encoding: 'utf8' });
  const reached = new Set([join('src-main', 'hosts', 'library', 'index.d.ts')]);
  for (const file of reached) {
    if (!existsSync(join(EMITTED, file)))
      giveUp(`The library’s types need ${file}, which tsc did not write.\n${stdout}${stderr}`);
    cpSync(join(EMITTED, file), join(SHIPPED, file));
    for (const [, path] of readFileSync(join(EMITTED, file), 'utf8').matchAll(
      /(?:from |import\(?) ?['"](\.[^'"]*)\.ts['"]/g,
    )) {
      reached.add(join(dirname(file), `${path}.d.ts`));
    }
  }
  rmSync(EMITTED, { recursive: true });
  // They describe the CommonJS build, in a package that is otherwise ESM.
  writeFileSync(join(SHIPPED, 'package.json'), '{ "type": "commonjs" }\n');
}

undoGlobalLink();
buildIfStale();
writeTypes();
