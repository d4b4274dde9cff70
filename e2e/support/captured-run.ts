import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { scratchFolder } from '../../src-main/base/testing/core.ts';
import { runCli } from './command.ts';
import { startOrigin } from './origins.ts';
import { testFlags } from './tapline.ts';

/** Also an answer to git's dumb protocol. */
const BODY = `${'1'.repeat(40)}\trefs/heads/main\n`;

/**
 * Runs a program under `tapline run` against an HTTPS and an HTTP server on loopback, whose URLs `command` is given.
 * Its environment asks it to skip the proxy, and its data folder's name needs quoting.
 */
export async function expectCaptured(command: (urls: string[], folder: string) => string[]): Promise<void> {
  const folder = scratchFolder();
  const urls: string[] = [];
  for (const protocol of ['https', 'http'] as const) {
    const origin = await startOrigin((_, response) => response.end(BODY), { protocol });
    onTestFinished(origin.close);
    urls.push(`${origin.url}/from`);
  }
  const capture = join(folder, 'run.tapline');
  const flags = [...testFlags(join(folder, "Tapline's data")), `--capture=${capture}`];
  const env = { no_proxy: 'localhost', NO_PROXY: '*' };
  const { code, stdout, stderr } = await runCli(['run', ...flags, '--', ...command(urls, folder)], { env });
  expect(code, stderr).toBe(0);
  expect(stdout).toContain('refs/heads/main');
  const listed = (await runCli(['list', capture, '--filter', 'status=200'])).stdout;
  for (const url of urls) expect(listed).toContain(url);
}
