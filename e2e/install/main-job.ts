import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { type RunOptions, runProgram } from '../support/command.ts';
import { startOrigin } from '../support/origins.ts';
import type { Tapline } from '../support/tapline.ts';

export const MINUTES = 60_000;

/** Runs a command line, which on Windows is the only way to run npm, and gives its stdout. */
export async function shell(line: string, options?: RunOptions): Promise<string> {
  const { code, stdout, stderr } = await runProgram(line, [], { ...options, shell: true });
  expect(code, `${line}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

/** A flag that has the upstream proxy chosen by a PAC file, which needs QuickJS and its WebAssembly. */
export function pacFlag(folder: string): string {
  const path = join(folder, 'direct.pac');
  writeFileSync(
    path,
    'function FindProxyForURL(url) { return shExpMatch(url, "https:*") ? "DIRECT" : "PROXY 127.0.0.1:1"; }',
  );
  return `--upstream=${path}`;
}

/** Uses every part that a package could leave behind: the workers, SQLite, and the inspector's files. */
export async function expectMainJob(tapline: Tapline): Promise<void> {
  const origin = await startOrigin();
  onTestFinished(origin.close);
  expect((await tapline.curl('--fail', `${origin.url}/installed`)).stderr).toBe('');
  const [entry] = await tapline.har('path=/installed');
  expect(JSON.parse(entry?.response.content.text).path).toBe('/installed');
  // Only if the PAC file was run does plain HTTP go to a proxy that is not there.
  expect((await tapline.curl(`http://localhost:${origin.port}/`)).stdout).toContain('127.0.0.1:1');

  const page = await (await fetch(tapline.inspector)).text();
  const script = /<script[^>]* src="([^"]+)"/.exec(page)?.[1] ?? 'none';
  expect((await fetch(new URL(script, tapline.inspector))).status).toBe(200);
}
