import { Command } from 'commander';
import type { Engine } from '../../engine/engine.ts';
import { explainNothingCaptured } from '../../features/devices/terminal/nothing-captured.ts';
import { type EngineFlags, withEngineFlags } from './engine-flags.ts';
import { exit } from './exit.ts';
import { hasStarted, runChild } from './run-child.ts';
import { warn } from './terminal.ts';

interface RunFlags extends EngineFlags {
  verify?: boolean;
  attach?: boolean;
}

/** The id of the live capture's last exchange. A file given to `--capture` may hold some from the start. */
async function newestId(engine: Engine): Promise<number | undefined> {
  await engine.captures.flush();
  const view = { capture: 'live', filter: '' };
  return (await engine.call('traffic.rows', { view, offset: 'end', limit: 1 })).rows[0]?.id;
}

async function run(program: string, args: string[], flags: RunFlags): Promise<never> {
  if (flags.attach) return exit(await (await import('./remote/attach.ts')).runAttached(program, args, flags));
  const [{ startHost }, { proxiedEnvironment }, { describeVerification }] = await Promise.all([
    import('./host.ts'),
    import('../../features/devices/terminal/variables.ts'),
    import('../../features/rules/unmatched.ts'),
  ]);
  // A run leaves the usual ports, and the saved VPN with its devices, to the Tapline that may be open beside it.
  const ports = { port: flags.port ?? 0, uiPort: flags.uiPort ?? 0 };
  const { engine, addresses, close } = await startHost(
    { ...flags, ...ports, vpn: flags.vpn ?? false },
    { brief: true },
  );
  let code: number;
  try {
    const { port } = await engine.call('proxy.state');
    const env = await proxiedEnvironment(engine, port);
    // Standard output is the command's alone.
    if (process.stderr.isTTY) warn(`Watch the traffic at ${addresses.inspector}`);
    const before = await newestId(engine);
    code = await runChild(program, args, env);
    if (hasStarted(code) && (await newestId(engine)) === before) warn(explainNothingCaptured(program));
    const verification = await engine.call('rules.verify');
    if (flags.verify && !verification.ok) {
      warn(`Verification failed.\n${describeVerification(verification)}`);
      code ||= 1;
    }
  } finally {
    await close();
  }
  if (process.stderr.isTTY && addresses.capture) warn(`The traffic is in ${addresses.capture}`);
  return exit(code);
}

export function runCommand(): Command {
  return withEngineFlags(new Command('run'), { proxy: 'a free one', api: 'a free one' })
    .summary('run a command with its traffic captured')
    .description('Runs a command with its proxy and trust variables pointed at Tapline, and exits with its code.')
    .usage('[options] -- <command> [arguments...]')
    .argument('<command>', 'the program to run')
    .argument('[arguments...]', 'its arguments')
    .option('--verify', 'exit 1 if a rule with "times" was not used up, or strict mode refused a request')
    .option('--attach', 'record into the running Tapline; --port chooses among several, and --rules apply meanwhile')
    .passThroughOptions()
    .addHelpText(
      'after',
      '\nExamples:\n  tapline run --capture build.tapline -- git fetch\n  tapline run --rules mocks.json --verify -- npm test\n  tapline run --attach -- curl https://example.com',
    )
    .action(run);
}
