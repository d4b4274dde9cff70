import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CLI, cleanEnv } from '../../e2e/support/command.ts';
import { testFlags, whenReady } from '../../e2e/support/tapline.ts';
import { messageOf } from '../../src-shared/user-error.ts';
import { openDemo } from './demo.ts';
import { INVENTORY_PROTO } from './scenarios/grpc.ts';

// A data folder of its own keeps the demo apart from the user's CA, settings and captures.
const dataDir = mkdtempSync(join(tmpdir(), 'tapline-demo-'));
const demo = await openDemo();
const child = spawn(process.execPath, [CLI, '--json', ...testFlags(dataDir), ...process.argv.slice(2)], {
  env: cleanEnv(demo.env),
});
child.stderr.pipe(process.stderr);
for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => child.kill('SIGTERM'));

async function perform(): Promise<void> {
  const tapline = await whenReady(child, dataDir);
  console.log(`The demo's inspector is at ${tapline.inspector}\nPress Ctrl+C to stop. Nothing of it is kept.`);
  await tapline.engine.call('details.addProto', { path: INVENTORY_PROTO });
  // The list follows its end, so the varied traffic goes last.
  await demo.play(tapline, 'startup', 'wasteful');
  await demo.play(tapline);
  await demo.play(tapline, 'protocols', 'quietErrors', 'assistant');
}

perform().catch((error) => child.killed || console.error(`The demo stopped early: ${messageOf(error)}`));
const [code] = await once(child, 'close');
demo.close();
rmSync(dataDir, { recursive: true, force: true, maxRetries: 5 });
process.exit(code ?? 1);
