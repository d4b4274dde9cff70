// Runs a TypeScript script that imports the engine's source, which Node 20 cannot do by itself:
//   node scripts/run-bundled.mjs FILE.ts [ARGUMENT…]
import { importBundled } from './bundle.mjs';

const [script] = process.argv.splice(2, 1);
await importBundled(script);
