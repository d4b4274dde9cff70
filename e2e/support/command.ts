import { type SpawnOptions, spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';

export const CLI = resolve('out/main/cli.cjs');

/** The developer's own proxy settings would send a test's traffic elsewhere, and Playwright forces colours. */
export function cleanEnv(more: NodeJS.ProcessEnv = {}): NodeJS.ProcessEnv {
  const kept = Object.entries(process.env).filter(
    ([name]) => !/^((https?|all|no)_proxy|electron_run_as_node|force_color)$/i.test(name),
  );
  return { ...Object.fromEntries(kept), ...more };
}

export interface Outcome {
  code: number | null;
  stdout: string;
  stderr: string;
  /** `stdout`, undecoded. */
  bytes: Buffer;
}

export type RunOptions = Pick<SpawnOptions, 'cwd' | 'env' | 'shell'> & { input?: string | Uint8Array };

/** Runs a program to its end without blocking, so that servers in this process can answer it. `env` is added to ours. */
export async function runProgram(
  path: string,
  args: string[],
  { input, env, ...options }: RunOptions = {},
): Promise<Outcome> {
  const child = spawn(path, args, { ...options, env: cleanEnv(env) });
  child.stdin.on('error', () => {}).end(input);
  const [[code], bytes, stderr] = await Promise.all([once(child, 'close'), buffer(child.stdout), buffer(child.stderr)]);
  return { code, bytes, stdout: bytes.toString(), stderr: stderr.toString() };
}

/** Runs the built `tapline` command to its end. */
export function runCli(args: string[], options?: RunOptions): Promise<Outcome> {
  return runProgram(process.execPath, [CLI, ...args], options);
}
