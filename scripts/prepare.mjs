// npm runs this after installing a clone, before packing, and when it installs from a git URL.
import { rmSync, writeFileSync } from 'node:fs';
import { buildIfStale, giveUp, node } from './set-up.mjs';

buildIfStale();
rmSync('out/types', { recursive: true, force: true });
if (!node(['node_modules/typescript/bin/tsc', '-p', 'src-main/tsconfig.types.json'], { stdio: ['ignore', 2, 2] })) {
  giveUp('The library’s types could not be written.');
}
// They describe the CommonJS build, in a package that is otherwise ESM.
writeFileSync('out/types/package.json', '{ "type": "commonjs" }\n');
